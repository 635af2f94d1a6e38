package wiretest

import (
	"bytes"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/padpool/padpool/pad/x25"
)

// Exchange is a test that plays the peer of a circuit from a transcript.
//
// A transcript file holds exchanges, each headed "== name". Text after # is a
// comment. These lines are common to all:
//
//	offer HEX    an incoming call packet makes the circuit
//	< HEX        the peer sends a packet
//	> HEX        the circuit must send this packet next
//	wait 5s      time passes
//	done         the circuit must have nothing more to carry
//
// Every packet must be accounted for: the circuit must be silent before each
// line but ">", and at the end. A line that starts with "+" is spared that
// check, so it acts before the link has taken any packet.
type Exchange struct {
	*testing.T
	Circuit *x25.Circuit
	Now     time.Time
	// Do performs any other line.
	Do func(verb, argument string)
	// Settle runs after each line, as the circuit's owner would after any event.
	Settle func()
}

// Replay runs each exchange in the files that match the pattern. The set-up
// function supplies Do.
func Replay(t *testing.T, pattern string, setUp func(*Exchange)) {
	files, _ := filepath.Glob(pattern)
	if len(files) == 0 {
		t.Fatalf("no file matches %s", pattern)
	}
	for _, file := range files {
		text, err := os.ReadFile(file)
		if err != nil {
			t.Fatal(err)
		}
		for _, exchange := range strings.Split("\n"+string(text), "\n== ")[1:] {
			name, lines, _ := strings.Cut(exchange, "\n")
			t.Run(filepath.Base(file)+"/"+name, func(t *testing.T) {
				e := &Exchange{T: t, Now: time.Unix(0, 0), Settle: func() {}}
				setUp(e)
				for line := range strings.Lines(lines) {
					line, _, _ = strings.Cut(line, "#")
					if line = strings.TrimSpace(line); line != "" {
						t.Log(line)
						e.play(line)
					}
				}
				e.expect(nil)
			})
		}
	}
}

func (e *Exchange) play(line string) {
	line, sameBatch := strings.CutPrefix(line, "+")
	verb, argument, _ := strings.Cut(line, " ")
	if verb == ">" {
		e.expect(Hex(argument))
		e.Settle()
		return
	}
	if !sameBatch {
		e.expect(nil)
	}
	switch verb {
	case "offer":
		call, channel := e.Call(argument)
		e.Circuit = x25.Offer(call, channel, x25.Timers{})
	case "<":
		e.Circuit.Receive(e.Now, Hex(argument))
	case "wait":
		e.Now = e.Now.Add(e.Duration(argument))
		if e.Circuit != nil {
			e.Circuit.Tick(e.Now)
		}
	case "done":
		if !e.Circuit.Done() || !e.Circuit.Deadline().IsZero() {
			e.Fatal("the circuit is not done")
		}
	default:
		e.Do(verb, argument)
	}
	e.Settle()
}

func (e *Exchange) expect(want []byte) {
	var got []byte
	if e.Circuit != nil {
		got, _ = e.Circuit.AppendPacket(e.Now, nil)
	}
	if !bytes.Equal(got, want) {
		e.Fatalf("sent [% X], want [% X]", got, want)
	}
}

// Call reads a call packet in hexadecimal.
func (e *Exchange) Call(text string) (x25.Call, x25.Channel) {
	call, err := x25.ParseCall(Hex(text))
	e.check(err)
	return call, x25.ChannelOf(Hex(text))
}

// Duration reads a text such as "5s".
func (e *Exchange) Duration(text string) time.Duration {
	d, err := time.ParseDuration(text)
	e.check(err)
	return d
}

// Reason reads a cause and a diagnostic in decimal, such as "13/64".
func (e *Exchange) Reason(text string) (x25.Cause, x25.Diagnostic) {
	var values [2]uint64
	for i, field := range strings.SplitN(text, "/", 2) {
		var err error
		values[i], err = strconv.ParseUint(field, 10, 8)
		e.check(err)
	}
	return x25.Cause(values[0]), x25.Diagnostic(values[1])
}

func (e *Exchange) check(err error) {
	if err != nil {
		e.Fatal(err)
	}
}
