package main

import "testing"

var apiPart = part{record: recordAPI, check: checkAPI}

var library = files{
	"pad/a/a.go": `package a
import ("time"; "github.com/padpool/padpool/pad/internal/hidden")
const Size = 128
const Half = 0.5
const Recall = 'P'
type Options struct { Wait time.Duration; Name string; private int }
type Key struct { id int }
type Line interface { Read() }
type Event interface { event() }
type Reset struct{}
func (Reset) event() {}
type Status = hidden.Status
type Queue[T any] struct { items []T }
func (q *Queue[T]) Push(T) {}
func Dial(address string) error { return nil }
func Gone() {}
func First[T any](items []T) T { return items[0] }
func Stats() hidden.Stats { return hidden.Stats{} }
`,
	"pad/b/b.go":                    "package b\nfunc B() {}\n",
	"pad/internal/hidden/hidden.go": "package hidden\ntype Status struct { Up bool }\ntype Stats struct { Bytes int }\nfunc Helper() {}\n",
}

func TestAPIBreaks(t *testing.T) {
	tryEdits(t, apiPart, library, library,
		edit{"func Gone() {}", "", "Gone: removed"},
		edit{"address string", "address string, port int", "Dial: changed"},
		edit{"Size = 128", "Size = 256", "Size: value changed"},
		edit{"Half = 0.5", "Half = 0.25", "Half: value changed"},
		edit{"Recall = 'P'", "Recall = 80", "Recall: changed"},
		edit{"Wait time.Duration", "Wait time.Month", "Options.Wait: changed"},
		edit{"id int", "id []int", "Key: old is comparable"},
		edit{"Read()", "Read(); Close()", "Line.Close: added"},
		edit{"func (Reset) event() {}", "", "Reset: no longer implements"},
		edit{"Push(T)", "Put(T)", "Push: removed"},
		edit{"Up bool", "", "Status.Up: removed"},
		edit{"Bytes int", "Bytes uint", "Stats.Bytes: changed"},
		edit{"package b", "package main", "pad/b: removed"},
	)
}

func TestAPIMayGrowAndMove(t *testing.T) {
	tryEdits(t, apiPart, library, library,
		edit{from: "type Options struct { Wait time.Duration; Name string; private int }", to: "type Options = hidden.Settings\nvar New time.Time"},
		edit{from: "func Helper() {}", to: "type Settings struct { Wait time.Duration; Name, Added string }"},
		edit{from: "package hidden\n", to: "package hidden\nimport \"time\"\n"},
	)
}
