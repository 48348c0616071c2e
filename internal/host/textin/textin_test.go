package textin

import (
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

func TestDecodeEncodings(t *testing.T) {
	const want = "höhe = 1 # 5 € – “net”\n\nn = 2\n"
	for name, e := range map[string]encoding.Encoding{
		"UTF-8": unicode.UTF8, "UTF-8 with mark": unicode.UTF8BOM, "Windows-1252": charmap.Windows1252,
		"UTF-16LE":           unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM),
		"UTF-16BE":           unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
		"UTF-16LE with mark": unicode.UTF16(unicode.LittleEndian, unicode.UseBOM),
		"UTF-16BE with mark": unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		"UTF-32LE with mark": utf32.UTF32(utf32.LittleEndian, utf32.UseBOM),
		"UTF-32BE with mark": utf32.UTF32(utf32.BigEndian, utf32.UseBOM),
	} {
		for _, end := range []string{"\n", "\r\n", "\r", "\r\r\n"} {
			data, err := e.NewEncoder().Bytes([]byte(strings.ReplaceAll(want, "\n", end)))
			if err != nil {
				t.Fatal(err)
			}
			if got, err := Decode(data); got != want || err != nil {
				t.Errorf("%s, %q: got %q, %v", name, end, got, err)
			}
		}
	}
}

func TestDecodeOddFiles(t *testing.T) {
	for data, want := range map[string]string{"": "", "θ # 5\xb0": "θ # 5°", "a\r\n\x1a": "a\n"} {
		if got, err := Decode([]byte(data)); got != want || err != nil {
			t.Errorf("%q: got %q, %v; want %q", data, got, err, want)
		}
	}
	for data, want := range map[string]string{"\x89PNG\r\n\x1a\n\x00\x00": "not a text file", "\xff\xfea\x00b": "middle of a character"} {
		if _, err := Decode([]byte(data)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", data, err, want)
		}
	}
}

func TestPlain(t *testing.T) {
	if got, want := Plain("“−2\u00a0×\u200b θ” ＝ ‘é’"), `"-2 * θ" = 'é'`; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestQuote(t *testing.T) {
	long := strings.Repeat("é", 60)
	for word, want := range map[string]string{"θ": "θ", "": `""`, "a b": `"a b"`, "\x1b[0m": `"\x1b[0m"`, long + "x": `"` + long + `..."`} {
		if got := QuoteOdd(word); got != want {
			t.Errorf("QuoteOdd(%q) = %s, want %s", word, got, want)
		}
	}
}

func TestShiftJISIsToldFromWindows1252(t *testing.T) {
	for data, want := range map[string]bool{
		"\x95\x5c\x83\x49\x83\x55\x83\x58": true, // a kanji that ends in a backslash, and katakana
		"\x82\xa0\x82\xa2\x82\xa4":         true, // hiragana
		"\x83(x) and \x83(y), \x82caf\xe9": false,
	} {
		text, err := Decode([]byte(data))
		if got := Garbled([]byte(data), text) >= 0; err != nil || got != want {
			t.Errorf("%q: garbled is %v, want %v; error %v", data, got, want, err)
		}
	}
}
