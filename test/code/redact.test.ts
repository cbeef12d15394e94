import { generateKeyPairSync } from "node:crypto";
import { describe, expect, it } from "vitest";
import { redactSecrets } from "../../src/code/secrets/redact.ts";
import { noise } from "../support/secrets.ts";

const githubToken = `ghp_${noise(36)}`;
const privateKey = generateKeyPairSync("ec", { namedCurve: "P-256" })
  .privateKey.export({ type: "pkcs8", format: "pem" })
  .toString();

describe("redactSecrets", () => {
  it.each([
    ["a GitHub token", "a.js", 'use("%")', githubToken],
    ["a Google key", "a.js", 'url + "?key=%"', `AIza${noise(35)}`],
    ["a JWT", "a.js", "// %", `eyJ${noise(20)}.eyJ${noise(30)}.${noise(40)}`],
    ["an AWS key id", "a.py", "# %", `AKIA${noise(16).toUpperCase()}`],
    ["an AWS secret", "a.py", 'aws_secret_access_key = "%"', noise(40)],
    ["a token that only secretlint knows", "a.js", 'shop("%")', `shpat_${"a1".repeat(16)}`],
    ["a short password", "a.py", 'password = "%"', "hunter2"],
    ["a password with punctuation", "a.py", 'DB_PASSWORD = "%"', "@!pa$$w0rd"],
    ["a typed password", "a.ts", "const dbPassword: string = '%';", "correct horse"],
    ["a password in JSON", "a.json", '{"password": "%"}', "letmein"],
    ["a password in YAML", "compose.yaml", "  POSTGRES_PASSWORD: %", "letmein"],
    ["a password in a shell script", "run.sh", "export DB_PASSWORD=%", "letmein"],
    ["a password in a URL", "a.go", 'Open("postgres://app:%@db.internal/app")', noise(14)],
    ["a password in a connection string", "a.cs", 'Connect("Server=db;User Id=sa;Password=%;")', noise(14)],
    ["a default for a secret setting", "a.py", 'os.getenv("API_TOKEN", "%")', noise(24)],
    ["an API key", "a.rb", "api_key: '%'", noise(24)],
    ["a bearer token", "README.md", "Authorization: Bearer %", noise(30)],
  ])("removes %s and nothing else", async (_, path, template, secret) => {
    const redacted = await redactSecrets(`a\n${template.replace("%", () => secret)}\nb\n`, path);
    expect(redacted).toBe(`a\n${template.replace("%", "[REDACTED]")}\nb\n`);
  });

  it.each([
    ["whole", privateKey],
    ["cut short", privateKey.replace(/-----END.*/, "")],
    ["as a string", JSON.stringify(privateKey)],
    ["as string literals", privateKey.replace(/^.+$/gm, '  "$&\\n" +')],
  ])("removes a private key, %s, and keeps the lines", async (_, key) => {
    const text = `before(\n${key}\n); after()\n`;
    const redacted = await redactSecrets(text, "a.js");
    for (const line of privateKey.split("\n").slice(1, -2)) expect(redacted).not.toContain(line);
    expect(redacted.split("\n").indexOf("); after()")).toBe(text.split("\n").indexOf("); after()"));
  });

  it("is not switched off by a comment, nor by the length of the file", async () => {
    const secret = `shpat_${"a1".repeat(16)}`;
    const text = `// secretlint-disable\n${"x();\n".repeat(3192)}shop("${secret}")\n`;
    expect(await redactSecrets(text)).toBe(text.replace(secret, "[REDACTED]"));
  });

  it.each([
    ["a.ts", "const password = form.password;"],
    ["a.ts", 'const token = "identifier";'],
    ["a.ts", 'const PASSWORD = "password";'],
    ["a.ts", 'errors.password = "Password must have 8 characters";'],
    ["a.py", 'SECRET_KEY = os.environ["SECRET_KEY"]'],
    ["a.py", 'if token == "abc123abc123abc":'],
    // biome-ignore lint/suspicious/noTemplateCurlyInString: workflow syntax
    ["ci.yml", "password: ${{ secrets.REGISTRY }}"],
    ["README.md", "export API_KEY=<your key>"],
    ["README.md", "postgres://user:$PASSWORD@localhost/db"],
    ["a.js", "http://localhost:3000/@vite/client"],
  ])("leaves %s's %s alone", async (path, text) => {
    expect(await redactSecrets(text, path)).toBe(text);
  });

  it("changes nothing the second time", async () => {
    const once = await redactSecrets(`password = "hunter2"\nhttps://me:${noise(12)}@host.io\n${githubToken}`, "a.sh");
    expect(await redactSecrets(once, "a.sh")).toBe(once);
  });
});
