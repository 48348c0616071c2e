// Package textin reads text as editors and spreadsheets save it, and as people
// paste it from papers.
package textin

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

var lineEnds = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n")

// Decode returns a file's text in UTF-8, with "\n" for every line end and no
// byte-order mark. It takes UTF-8, UTF-16 with or without a mark, and UTF-32
// with one; a byte that is not UTF-8 is read as Windows-1252. Data that is not
// text is an error.
func Decode(data []byte) (string, error) {
	if wide, unit := wideEncoding(data); wide != nil {
		if len(data)%unit != 0 {
			return "", errors.New("the file ends in the middle of a character; save it again as UTF-8")
		}
		var err error
		if data, err = wide.NewDecoder().Bytes(data); err != nil {
			return "", fmt.Errorf("the text cannot be decoded (%w); save it again as UTF-8", err)
		}
	}
	text := lineEnds.Replace(mendLegacy(data))
	text = strings.TrimLeft(text, "\ufeff")
	text = strings.TrimSuffix(text, "\x1a") // the end-of-file mark of DOS tools
	if at := strings.IndexByte(text, 0); at >= 0 {
		return "", fmt.Errorf("not a text file: line %d holds a zero byte", 1+strings.Count(text[:at], "\n"))
	}
	return text, nil
}

// garble is four characters in a row that are not ASCII, as no Western word has,
// or three kana in Shift JIS, whose second bytes may be ASCII.
var garble = regexp.MustCompile(`[¡-ÿ][^\x00-\x7f\p{Z}\p{Pi}\p{Pf}]{3}|(?:[ƒ‚].){3}`)

// Garbled looks in text, which was decoded from data, for what is left of another
// code page than Windows-1252. It returns where that starts, or -1.
func Garbled(data []byte, text string) int {
	if wide, _ := wideEncoding(data); wide == nil && !utf8.Valid(data) {
		if match := garble.FindStringIndex(text); match != nil {
			return match[0]
		}
	}
	return -1
}

// wideEncoding returns the encoding of data and the size of its code unit, or
// nil if the unit is a byte.
func wideEncoding(data []byte) (encoding.Encoding, int) {
	starts := func(mark string) bool { return bytes.HasPrefix(data, []byte(mark)) }
	switch {
	case starts("\xff\xfe\x00\x00"):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM), 4
	case starts("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM), 4
	case starts("\xff\xfe"), mostlyASCII(data, 0):
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), 2
	case starts("\xfe\xff"), mostlyASCII(data, 1):
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), 2
	}
	return nil, 1
}

// mostlyASCII reports whether data starts like UTF-16 text whose low bytes are
// at the given place of each pair.
func mostlyASCII(data []byte, low int) bool {
	pairs, ascii := min(len(data), 1024)/2, 0
	for i := range pairs {
		if c := data[2*i+low]; c != 0 && c < utf8.RuneSelf && data[2*i+1-low] == 0 {
			ascii++
		}
	}
	return 2*ascii > pairs
}

// mendLegacy decodes byte by byte, since one file may have been through editors
// of both kinds.
func mendLegacy(data []byte) string {
	if utf8.Valid(data) {
		return string(data)
	}
	var text strings.Builder
	for len(data) > 0 {
		r, size := utf8.DecodeRune(data)
		if r == utf8.RuneError && size == 1 {
			r = charmap.Windows1252.DecodeByte(data[0])
		}
		text.WriteRune(r)
		data = data[size:]
	}
	return text.String()
}
