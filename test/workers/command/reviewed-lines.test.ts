import { expect, it } from "vitest";
import { followLines } from "../../../src/workers/command/reviewed-lines.ts";

const page = (letters: string, end = "\n") => [...letters].join(end);

it.each([
  ["stay where they are", "abcde", { start: 2, end: 3 }],
  ["move down", "xyabcde", { start: 4, end: 5 }],
  ["move up", "bcde", { start: 1, end: 2 }],
  ["grow", "abxcde", { start: 2, end: 4 }],
  ["are reworded among others", "WXYZe", { start: 2, end: 3 }],
  ["are replaced by one", "aXde", { start: 2, end: 2 }],
  ["are partly deleted", "acde", { start: 2, end: 2 }],
  ["are deleted", "ade", undefined],
])("follows lines that %s", (_name, after, expected) => {
  expect(followLines({ start: 2, end: 3 }, page("abcde"), page(after, "\r\n"))).toEqual(expected);
});
