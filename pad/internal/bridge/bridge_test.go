package bridge_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/padpool/padpool/pad/config"
	"github.com/padpool/padpool/pad/internal/bridge"
	"github.com/padpool/padpool/pad/internal/test/wiretest"
	"github.com/padpool/padpool/pad/x25"
	"github.com/padpool/padpool/pad/x28"
)

var hex = wiretest.Hex

// TestTranscripts plays the owner and the stream. Besides the bridge's methods,
// the transcripts have these lines:
//
//	port [FRAMING]      make the bridge of a Raw port
//	service [FRAMING]   make that of a service, whose profile is 3:2
//	connected           place a call and have it accepted at 128/2
//	in HEX              input, which must all be taken
//	out TEXT            take all output and signals, which must read as TEXT
//	idle, busy          what Idle must say
//	due 5s              when Deadline must be
func TestTranscripts(t *testing.T) {
	wiretest.Replay(t, "testdata/bridge-*.txt", func(e *wiretest.Exchange) {
		var b *bridge.Bridge
		e.Settle = func() { b.Advance(e.Now) }
		e.Do = func(verb, arg string) {
			switch verb {
			case "port":
				b = bridge.New(bridge.Config{Framing: config.Framing(arg)})
			case "service":
				b = bridge.New(bridge.Config{Framing: config.Framing(arg), Host: true, Set: hex("02 03 02")})
			case "call":
				b.Call(e.Now, x25.Call{})
			case "place":
				call, ok := b.Request()
				if _, again := b.Request(); !ok || again {
					e.Fatalf("requested %t, and again %t", ok, again)
				}
				e.Circuit = x25.Dial(e.Now, call, x25.Modulo8, x25.Timers{})
				b.Attach(e.Now, e.Circuit)
			case "connected":
				e.Circuit = connect(b, x25.Facilities{})
			case "pvc":
				e.Circuit = x25.Permanent(e.Now, x25.Channel{Number: 1}, x25.Flow{PacketSize: 128, WindowSize: 2}, x25.Timers{})
				fallthrough
			case "answer":
				b.Answer(e.Now, e.Circuit)
			case "abort":
				e.Circuit.Abort(e.Reason(arg))
			case "in":
				if n := b.Input(e.Now, hex(arg)); n != len(hex(arg)) {
					e.Fatalf("took %d", n)
				}
			case "out":
				if got := takeOutput(b); got != arg {
					e.Fatalf("got %q", got)
				}
			case "echo":
				b.SetEcho(e.Now, arg == "on")
			case "break":
				b.Break(e.Now)
			case "hangup":
				b.HangUp(e.Now)
			case "clear":
				cause, diagnostic := e.Reason(arg)
				b.Clear(e.Now, cause, diagnostic)
			case "idle", "busy":
				if b.Idle() != (verb == "idle") || b.Idle() && !b.Deadline().IsZero() {
					e.Fatal("it is not")
				}
			case "due":
				if got := b.Deadline().Sub(e.Now); got != e.Duration(arg) {
					e.Fatalf("due in %v", got)
				}
			default:
				e.Fatal("unknown line")
			}
		}
	})
}

func takeOutput(b *bridge.Bridge) string {
	names := map[x28.Signal]string{x28.SendBreak: "break", x28.Disconnect: "disconnect"}
	for text := ""; ; {
		batch, signal := b.AppendOutputUpTo(start, nil, 32<<10), b.TakeSignal()
		if len(batch) == 0 && signal == 0 {
			return strings.Join(strings.Fields(text), " ")
		}
		text += fmt.Sprintf("% X %s ", batch, names[signal])
	}
}

func TestEchoTranscripts(t *testing.T) {
	wiretest.Replay(t, "testdata/echo.txt", func(e *wiretest.Exchange) {
		e.Settle = func() { bridge.Echo(e.Now, e.Circuit) }
		e.Do = func(string, string) { e.Fatal("unknown line") }
	})
}
