import fc from "fast-check";
import iconv from "iconv-lite";
import { describe, expect, it } from "vitest";
import { decodeText } from "../../src/code/classify/decode.ts";

const WESTERN = "// Café “naïve” – 5 €\nconst größe = 1;\n";

describe("decodeText", () => {
  it.each([
    ["utf8", false],
    ["utf8", true],
    ["utf16le", true],
    ["utf16be", true],
    ["utf16le", false],
    ["utf16be", false],
    ["utf32le", true],
    ["windows-1252", false],
  ])("reads %s (byte-order mark: %s) with CRLF", (encoding, addBOM) => {
    expect(decodeText(iconv.encode(WESTERN.replaceAll("\n", "\r\n"), encoding, { addBOM }))).toBe(WESTERN);
  });

  it.each([
    ["Shift_JIS", "// 設定ファイルを読み込む\nload();\n"],
    ["Shift_JIS", "notes: 日本語\n"],
    ["EUC-JP", "// これは設定ファイルを読み込むための関数です。値がないときは既定の値を使います。\n"],
    ["GB18030", "// 读取配置文件，如果文件不存在则使用默认的配置，这是一个重要的函数。\n"],
    ["windows-1251", "// Эта функция читает файл настроек и возвращает значение по умолчанию\n"],
    ["windows-1252", "é"],
    ["windows-1252", "# l’été déjà créé\n"],
    ["iso-8859-2", "# coding: iso-8859-2\nname = 'Łódź'\n"],
  ])("tells %s from the bytes of %j", (encoding, text) => {
    expect(decodeText(iconv.encode(text, encoding))).toBe(text);
  });

  it.each([
    ["windows-1252", "«Éé» – it’s jäääär"],
    ["Shift_JIS", "在庫管理"],
    ["EUC-JP", "天気予報アプリ"],
    ["GB18030", "库存管理系统"],
    ["Big5", "命令列工具"],
    ["EUC-KR", "간단한 도구"],
    ["windows-1251", "Система учёта"],
    ["KOI8-R", "Система учета"],
    ["windows-1253", "Ένα απλό εργαλείο"],
  ])("tells %s from a manifest whose only such text is %s", (encoding, description) => {
    const manifest = JSON.stringify({ name: "a", description }, null, 2);
    expect(decodeText(iconv.encode(manifest, encoding))).toBe(manifest);
  });

  it("keeps a literal U+FFFD, and the rest of a UTF-8 file with one stray byte", () => {
    expect(decodeText(Buffer.from("a = '\ufffd é'\n"))).toBe("a = '\ufffd é'\n");
    expect(decodeText(Buffer.concat([Buffer.from("é è à ü "), Buffer.from([0xff])]))).toBe("é è à ü \ufffd");
  });

  it("counts lines as git does when a carriage return stands alone", () => {
    expect(decodeText(Buffer.from("a\rb\nc\n"))).toBe("a b\nc\n");
  });

  it("takes binary data for binary, with or without zeros", () => {
    expect(decodeText(Buffer.from("89504e470d0a1a0a0000000d49484452000001000000010008060000", "hex"))).toBeUndefined();
    expect(decodeText(Buffer.from([1, 2, 3, 4, 5, 6, 65, 66]))).toBeUndefined();
  });

  it("never throws, and never returns a carriage return", () => {
    fc.assert(
      fc.property(fc.uint8Array({ maxLength: 64 }), (bytes) => !decodeText(bytes)?.includes("\r")),
      { seed: 1, numRuns: 500 },
    );
  });
});
