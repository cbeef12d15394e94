import { type CheckAnnotation, type CheckRun, timestamp } from "../records.ts";
import { found, invalid, Refusal } from "../refusal.ts";
import { checkRunShape } from "../shapes/checks.ts";
import { created, ok, paged, type Reply, type RepositoryCall, type RepositoryRoutes } from "./route.ts";

const MAX_OUTPUT_BYTES = 65_535;
const MAX_ANNOTATIONS = 50;

function checkAnnotations(annotations: CheckAnnotation[]): void {
  if (annotations.length > MAX_ANNOTATIONS) {
    const counts = `No more than ${MAX_ANNOTATIONS} items are allowed; ${annotations.length} were supplied.`;
    throw new Refusal(422, `Invalid request.\n\n${counts}`);
  }
  for (const { start_line, end_line, title = "", message } of annotations) {
    const isTooLong = title.length > 255 || Buffer.byteLength(message) > 64 * 1024;
    if (isTooLong || !message || start_line < 1 || end_line < start_line) {
      throw invalid("CheckRun", { field: "annotations", code: "invalid" });
    }
  }
}

function apply({ hub, repository, body }: RepositoryCall<Partial<CheckRun>>, check: CheckRun): object {
  for (const field of ["summary", "text"] as const) {
    if (Buffer.byteLength(body.output?.[field] ?? "") > MAX_OUTPUT_BYTES) {
      throw invalid("CheckRun", { message: `${field} exceeds a maximum bytesize of ${MAX_OUTPUT_BYTES}` });
    }
  }
  if ((body.status === "completed" || body.completed_at) && !body.conclusion) {
    throw invalid("CheckRun", { field: "conclusion", code: "missing_field" });
  }
  const added = body.output?.annotations;
  checkAnnotations(added ?? []);
  const annotations = added && { annotations: [...(check.output.annotations ?? []), ...added] };
  Object.assign(check, body, { output: { ...check.output, ...body.output, ...annotations } });
  if (body.output) check.history.push(check.output);
  if (body.conclusion) {
    Object.assign(check, { status: "completed", completed_at: body.completed_at ?? timestamp() });
    repository.emit("check_run", hub.bot, () => ({ action: "completed", check_run: checkRunShape(repository, check) }));
  }
  return checkRunShape(repository, check);
}

function createCheck(call: RepositoryCall<Partial<CheckRun> & Pick<CheckRun, "name" | "head_sha">>): Reply {
  const { hub, repository } = call;
  const { name, head_sha } = call.body;
  if (!repository.git.readCommit(head_sha)) throw new Refusal(422, `No commit found for SHA: ${head_sha}`);
  const unset = { conclusion: null, external_id: null, completed_at: null, output: {}, actions: [], history: [] };
  const check = { id: hub.nextId(), name, head_sha, status: "queued", started_at: timestamp(), ...unset };
  const shape = apply(call, check);
  repository.checkRuns.push(check);
  return created(shape);
}

function findCheck({ repository, params }: RepositoryCall): CheckRun {
  return found(repository.checkRuns.find(({ id }) => id === Number(params.check_run_id)));
}

function listChecks(call: RepositoryCall): Reply {
  const { repository, params } = call;
  const { check_name, status, filter = "latest" } = call.query;
  const ref = params.ref ?? "";
  const sha = repository.head(ref.replace(/^(refs\/)?heads\//, "")) ?? repository.git.readCommit(ref)?.sha;
  if (!sha) throw new Refusal(422, `No commit found for SHA: ${ref}`);
  const checks = repository.checkRuns
    .filter((check) => check.head_sha === sha && (!check_name || check.name === check_name))
    .reverse()
    .filter((check, _, all) => filter === "all" || check === all.find(({ name }) => name === check.name))
    .filter((check) => !status || check.status === status);
  return paged(call, checks, (check) => checkRunShape(repository, check), "check_runs");
}

export const CHECK_ROUTES: RepositoryRoutes = {
  "POST /repos/{owner}/{repo}/check-runs": ["checks", createCheck],
  "GET /repos/{owner}/{repo}/check-runs/{check_run_id}": [
    "checks",
    (call) => ok(checkRunShape(call.repository, findCheck(call))),
  ],
  "PATCH /repos/{owner}/{repo}/check-runs/{check_run_id}": ["checks", (call) => ok(apply(call, findCheck(call)))],
  "GET /repos/{owner}/{repo}/commits/{ref}/check-runs": ["checks", listChecks],
};
