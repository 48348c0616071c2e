package columns

import (
	"errors"
	"io"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"golang.org/x/text/encoding/unicode"

	"github.com/lazysafe/lazysafe/abstraction"
	"github.com/lazysafe/lazysafe/internal/host/limits"
)

var pendulum = Layout{Headless: true, Columns: []Column{
	{Name: "θ", Range: abstraction.Interval{Lo: -4, Hi: 4}},
	{Name: "speed", Unit: "m/s", Range: abstraction.Interval{Lo: 0, Hi: 5000}},
}}

func readAll(source io.Reader, layout Layout) (rows [][]float64, err error) {
	r, err := NewReader("s.csv", source, layout)
	for err == nil {
		var row []float64
		if row, err = r.Next(); err == io.EOF {
			return rows, nil
		} else if err == nil {
			rows = append(rows, slices.Clone(row))
		}
	}
	return rows, err
}

func wide(order unicode.Endianness, mark unicode.BOMPolicy, text string) string {
	text, _ = unicode.UTF16(order, mark).NewEncoder().String(text)
	return text
}

var saved = map[string]string{
	"plain":              "θ,speed\n-1.5,2\n1.125,0.03\n",
	"no header":          "-1.5,2\n1.125,0.03",
	"Windows":            "\ufeff-1.5,2\r\n1.125,0.03\r\n\x1a",
	"old Mac":            "θ,speed\r-1.5,2\r1.125,0.03\r",
	"UTF-16":             wide(unicode.LittleEndian, unicode.UseBOM, "θ\tspeed\r\n-1.5\t2\r\n1.125\t0.03\r\n"),
	"UTF-16, no mark":    wide(unicode.BigEndian, unicode.IgnoreBOM, "-1.5,2\n1.125,0.03\n"),
	"German":             "speed;θ\n2;-1,5\n3,00E-02;1,125\n",
	"German, no header":  "-1,5;2\n1,125;0,03\n",
	"quoted commas":      "\"-1,5\",\"2\"\n\"1,125\" , \"0,03\"\n",
	"declared":           "sep=;\n-1,5;2;\n;;\n1,125;0,03;\n",
	"pandas":             ",speed,θ\n0,2.0,-1.5\n1,0.03,1.125\n",
	"NumPy":              "# speed θ\n2.000e+00 -1.500e+00\n# more\n3.000e-02 1.125e+00\n",
	"MATLAB":             "  -1.5000000e+00   2.0000000e+00\t\n   1.1250000e+00\t 3.0000000e-02\n",
	"spaces and commas":  "-1,5 2\n1,125 0,03\n",
	"typed":              "\n\n −1.5 , +2 \n\n1.125,\u00a0.03\n\n",
	"title":              "My states\n-1.5,2\n1.125,0.03\n",
	"names in the title": "θ against speed\nθ,speed\n-1.5,2\n1.125,0.03\n",
	"units":              "θ (rad),Speed [m/s]\n-1.5,2\n1.125,0.03\n",
	"notes":              "note,θ,speed,\n5\" pipe,-1.5,2,\n\"two\n\"\"lines\"\", 3\",1.125,0.03\n",
	"notes and spaces":   "note θ speed\nfirst -1.5 2\n\"the second\" 1.125 0.03\n",
	"joined":             "\ufeffθ,speed\n-1.5,2\n\ufeffθ,speed\n1.125,0.03\n",
}

func TestReadsWhatPeopleSave(t *testing.T) {
	want := [][]float64{{-1.5, 2}, {1.125, 0.03}}
	for name, text := range saved {
		for _, source := range []io.Reader{strings.NewReader(text), iotest.OneByteReader(strings.NewReader(text)), iotest.DataErrReader(strings.NewReader(text))} {
			if got, err := readAll(source, pendulum); err != nil || !reflect.DeepEqual(got, want) {
				t.Errorf("%s, from a %T: got %v, %v", name, source, got, err)
			}
		}
	}
}

func TestCommasThatCouldPartThousands(t *testing.T) {
	one := Layout{Headless: true, Columns: pendulum.Columns[:1]}
	for _, c := range []struct {
		text   string
		layout Layout
		want   float64 // the first value, or 0 if the file is refused
	}{
		{"1,234\t2\n1\t2,5\n", pendulum, 1.234},
		{"1,234\t2,5\n", pendulum, 1.234},
		{"1,234\t2\n", pendulum, 0},
		{"1,234;2\n", pendulum, 1.234}, // 1234 is out of range
		{"1;2,345\n", pendulum, 0},     // 2345 is not
		{"9,234;2\n", pendulum, 0},
		{"1,234;2\n1.5;2\n", pendulum, 0},
		{"θ\n1,5\n", one, 1.5},
		{"θ\n1,234\n", one, 0},
		{"1,5\n", one, 0},
		{"1.5\n2\n", one, 1.5},
	} {
		rows, err := readAll(strings.NewReader(c.text), c.layout)
		if (err != nil) != (c.want == 0) || err == nil && rows[0][0] != c.want || err != nil && rows != nil {
			t.Errorf("%q: got %v, %v; want %v", c.text, rows, err, c.want)
		}
	}
}

var mistakes = map[string]string{
	" \n\n":                       "s.csv: the file is empty",
	"x,y\n1,2\n":                  `s.csv:1: the header has no column "θ"`,
	"Run one\nθ,sped\n1,2\n":      `s.csv:2: the header has no column "speed", and the file needs one for each of θ, speed; is it "sped"?`,
	"speed\n1,2\n":                `s.csv:1: the header has no column "θ"`,
	"nan,2\n":                     `s.csv:1: θ is "nan"`,
	",2\n":                        "s.csv:1: θ has no value",
	"NA,2\n1,2\n":                 `s.csv:1: "NA" is neither a number nor the name`,
	"0,1.5,2\n":                   "s.csv:1: expected one number for each of θ, speed, but got 3; add a header",
	"1,5,2,5\n":                   "but got 4; add a header that names the columns, or if decimals have commas",
	"1,2\r\r\n\r\n3\r\n":          "s.csv:3: expected one number for each of θ, speed, but got 1",
	"1.5,abc\n":                   `s.csv:1: speed is "abc", which is not a number`,
	"1,2\n#N/A,2\n":               `s.csv:2: θ is "#N/A"`,
	"1,2\n1e999,2\n":              `s.csv:2: θ is "1e999"`,
	"1,2\n0x10,2\n":               `s.csv:2: θ is "0x10"`,
	"1,2\n,2\n":                   "s.csv:2: θ has no value",
	"1;2.5\n1,5;2\n":              `s.csv:2: "1,5" on line 2 has a comma and "2.5" on line 1 a point`,
	"θ,speed (km/h)\n1,2\n":       `s.csv:1: speed is in "km/h" here, and in "m/s" in the problem`,
	"θ,speed,speed (m/s)\n":       `s.csv:1: two columns are called "speed"`,
	"θ,speed\n1,\"2\"3\n":         "s.csv:2: extraneous or missing",
	"θ speed\nabc def\n1 2\n":     "s.csv:1: the line below this header is not a row of numbers",
	"PK\x03\x04\x14\x00\x06\x01x": "s.csv:1: not a text file",
}

func TestMistakes(t *testing.T) {
	check := func(text, want string) {
		if _, err := readAll(strings.NewReader(text), pendulum); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40q: got %v, want %s", text, err, want)
		}
	}
	for text, want := range mistakes {
		check(text, want)
	}
	check("1,2\n1,"+strings.Repeat("0", limits.LineBytes), "s.csv:2: the line is longer than the limit of 1 MiB")
	check(strings.Repeat("title\n", limits.TitleLines+1)+"θ,speed\n1,2\n", "s.csv:101: there is no header in the first 101 lines")
}

func TestOptionalColumns(t *testing.T) {
	layout := Layout{Columns: []Column{{Name: "x"}, {Name: "u", Optional: true}, {Name: "v", Optional: true}}}
	r, err := NewReader("s.csv", strings.NewReader("u,x\n,1\n"), layout)
	if err != nil {
		t.Fatal(err)
	}
	if row, err := r.Next(); err != nil || row[0] != 1 || !math.IsNaN(row[1]) || !math.IsNaN(row[2]) || !r.Has(1) || r.Has(2) {
		t.Errorf("got %v, %v", row, err)
	}
}

// A program that waits for an answer writes no more, so one more read would hang.
func TestReadsNoFurtherThanTheRow(t *testing.T) {
	for _, text := range []string{"1,2\n", "1,2\r", "1 2\r\n", "speed θ\n2 1\n", "θ;speed\n1,000;2\n", wide(unicode.LittleEndian, unicode.UseBOM, "1,2\n")} {
		source := &counted{Reader: strings.NewReader(text)}
		r, err := NewReader("s.csv", source, pendulum)
		if err != nil {
			t.Fatal(err)
		}
		if row, err := r.Next(); err != nil || !slices.Equal(row, []float64{1, 2}) || source.reads != 1 {
			t.Errorf("%q: got %v, %v after %d reads", text, row, err, source.reads)
		}
	}
}

type counted struct {
	io.Reader
	reads int
}

func (c *counted) Read(data []byte) (int, error) {
	c.reads++
	return c.Reader.Read(data)
}

func TestAFailedReadIsNoEnd(t *testing.T) {
	failure := errors.New("the disk is gone")
	if rows, err := readAll(io.MultiReader(strings.NewReader("1,2\n1,2"), iotest.ErrReader(failure)), pendulum); len(rows) != 1 || !errors.Is(err, failure) {
		t.Errorf("got %v, %v", rows, err)
	}
}

// FuzzRead checks that an error says where, that values are finite, and that
// they do not depend on the pieces in which the text arrives.
func FuzzRead(f *testing.F) {
	for _, text := range saved {
		f.Add(text)
	}
	for text := range mistakes {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		rows, err := readAll(strings.NewReader(text), pendulum)
		if err != nil && (!strings.HasPrefix(err.Error(), "s.csv:") || strings.ContainsAny(err.Error(), "\n\x1b")) {
			t.Fatalf("the message is %q", err)
		}
		if slices.ContainsFunc(slices.Concat(rows...), func(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) }) {
			t.Fatalf("got %v", rows)
		}
		if again, failed := readAll(iotest.OneByteReader(strings.NewReader(text)), pendulum); err == nil && failed == nil && !reflect.DeepEqual(again, rows) {
			t.Fatalf("got %v at once, and %v byte by byte", rows, again)
		}
	})
}
