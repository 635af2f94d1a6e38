package x25_test

import (
	"bytes"
	"fmt"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/padpool/padpool/pad/internal/test/wiretest"
	"github.com/padpool/padpool/pad/x25"
)

var (
	hex   = wiretest.Hex
	start = time.Unix(0, 0)
)

// TestTranscripts plays the circuit's user. Besides the circuit's methods, the
// transcripts have these lines:
//
//	dial HEX        call with what this call packet holds
//	connected [M]   start in data transfer at 128/2, in modulo M
//	user TEXT       take every event and packet, which must read as TEXT
//	errors N        the count of protocol errors must be N
func TestTranscripts(t *testing.T) {
	wiretest.Replay(t, "testdata/*.txt", func(e *wiretest.Exchange) {
		var timers x25.Timers
		e.Do = func(verb, arg string) {
			switch c := e.Circuit; verb {
			case "timers":
				f := strings.Fields(arg)
				timers = x25.Timers{T21: e.Duration(f[0]), T22: e.Duration(f[1]), T23: e.Duration(f[2]), T26: e.Duration(f[3])}
			case "dial":
				call, channel := e.Call(arg)
				e.Circuit = x25.Dial(e.Now, call, channel.Modulo, timers)
			case "connected":
				modulo, _ := strconv.Atoi(arg)
				e.Circuit, _ = connect(x25.Modulo(modulo), x25.Facilities{}, timers)
			case "pvc":
				e.Circuit = x25.Permanent(e.Now, x25.Channel{Number: 1}, x25.Flow{PacketSize: 128, WindowSize: 2}, timers)
			case "accept":
				c.Accept(hex(arg))
			case "send", "sendQ", "sendM":
				c.Send(x25.Data{Payload: hex(arg), Q: verb == "sendQ", M: verb == "sendM"})
			case "stream":
				c.Stream(hex(arg))
			case "interrupt":
				c.Interrupt(hex(arg))
			case "reset":
				c.Reset(e.Now, x25.DiagNone)
			case "clear":
				c.Clear(e.Now, x25.CauseDTE, x25.DiagNone, hex(arg))
			case "abort":
				c.Abort(e.Reason(arg))
			case "user":
				if got := takeAll(c); got != arg {
					e.Fatalf("the user got %q", got)
				}
			case "errors":
				if got := c.Stats().ProtocolErrors; strconv.FormatUint(got, 10) != arg {
					e.Fatalf("counted %d", got)
				}
			default:
				e.Fatal("unknown line")
			}
		}
	})
}

func takeAll(c *x25.Circuit) string {
	var got []string
	note := func(format string, values ...any) { got = append(got, fmt.Sprintf(format, values...)) }
	for {
		switch e := c.Poll(); e.Kind {
		case x25.Connected:
			note("%s", strings.TrimSpace(fmt.Sprintf("connected %X", c.Answer().UserData)))
		case x25.Interrupted:
			note("interrupt %X", e.Data)
		case x25.Reset:
			note("%sreset %d/%d", when(e.Own, "own "), e.Cause, e.Diagnostic)
		case x25.Cleared:
			end := c.End()
			note("%s", strings.TrimSpace(fmt.Sprintf("%s clear %d/%d %X%X", end.By, end.Cause, end.Diagnostic, end.Facilities.CallDuration, end.UserData)))
		case x25.NoEvent:
			d, ok := c.Peek()
			if !ok {
				return strings.Join(got, ", ")
			}
			note("%s%q%s", when(d.Q, "Q"), d.Payload, when(d.M, "M"))
			c.Consume()
		}
	}
}

func when(set bool, text string) string {
	if set {
		return text
	}
	return ""
}

// connect returns the two ends of a call in data transfer.
func connect(modulo x25.Modulo, f x25.Facilities, timers x25.Timers) (caller, called *x25.Circuit) {
	caller = x25.Dial(start, x25.Call{Facilities: f}, modulo, timers)
	packet, _ := caller.AppendPacket(start, nil)
	call, err := x25.ParseCall(packet)
	if err != nil {
		panic(err)
	}
	called = x25.Offer(call, x25.ChannelOf(packet), timers)
	called.Accept(nil)
	carry(called, caller, nil)
	caller.Poll()
	called.Poll()
	return caller, called
}

// carry moves every packet that is ready, through the scratch buffer.
func carry(from, to *x25.Circuit, scratch []byte) (moved bool) {
	for {
		packet, ok := from.AppendPacket(start, scratch[:0])
		if !ok {
			return moved
		}
		to.Receive(start, packet)
		moved = true
	}
}

func TestEndlessSequenceIsDeliveredAsItArrives(t *testing.T) {
	for _, q := range []byte{0x00, 0x80} {
		c, _ := connect(x25.Modulo8, x25.Facilities{}, x25.Timers{})
		for i := range 600 {
			payload := bytes.Repeat([]byte{byte(i)}, 128)
			c.Receive(start, append([]byte{0x10 | q, 0x01, 0x10 | byte(i%8)<<1}, payload...))
			if d, ok := c.Peek(); !ok || !d.M || d.Q != (q != 0) || !bytes.Equal(d.Payload, payload) || c.Continues() != (d.Q && i > 0) {
				t.Fatalf("packet %d: got %+v", i, d)
			}
			c.Consume()
			if got, _ := c.AppendPacket(start, nil); !bytes.Equal(got, []byte{0x10, 0x01, byte((i+1)%8)<<5 | 1}) {
				t.Fatalf("packet %d was answered with % X", i, got)
			}
		}
	}
}

func TestClosedWindowPushesBackAndDropsNothing(t *testing.T) {
	a, b := connect(x25.Modulo8, x25.Facilities{}, x25.Timers{})
	sent := 0
	for ; !a.Full(); sent += 100 {
		if sent > 64<<10 {
			t.Fatal("never full")
		}
		a.Stream(make([]byte, 100))
		carry(a, b, nil)
	}
	for takeAll(b); carry(b, a, nil); takeAll(b) {
		carry(a, b, nil)
	}
	if got := b.Stats().BytesIn; got != uint64(sent) || a.Full() || !a.Acknowledged() {
		t.Errorf("%d of %d octets arrived; full %t, acknowledged %t", got, sent, a.Full(), a.Acknowledged())
	}
}

func TestDialRefusesWhatCannotBeCoded(t *testing.T) {
	with := func(f x25.Facilities) x25.Call { return x25.Call{Facilities: f} }
	for name, tc := range map[string]struct {
		call x25.Call
		want string
	}{
		"called":       {x25.Call{Addresses: x25.Addresses{Called: "1a1"}}, "19/67"},
		"calling":      {x25.Call{Addresses: x25.Addresses{Calling: "1234567890123456"}}, "19/68"},
		"user data":    {x25.Call{UserData: make([]byte, 17)}, "19/39"},
		"packet size":  {with(x25.Facilities{PacketSize: x25.Both(100)}), "3/66"},
		"large packet": {with(x25.Facilities{PacketSize: x25.Both(8192)}), "3/66"},
		"half window":  {with(x25.Facilities{WindowSize: x25.Pair{FromCalled: 2}}), "3/66"},
		"throughput":   {with(x25.Facilities{Throughput: x25.Both(16)}), "3/66"},
		"group":        {with(x25.Facilities{UserGroup: x25.UserGroup{Kind: x25.Bilateral, Index: 10000}}), "3/66"},
		"DNIC":         {with(x25.Facilities{ROA: []string{"123"}}), "3/66"},
		"extension":    {with(x25.Facilities{CalledExtension: x25.Extension{Digits: strings.Repeat("1", 41)}}), "3/66"},
		"NUI":          {with(x25.Facilities{NUI: make([]byte, 250)}), "19/69"},
	} {
		c := x25.Dial(start, tc.call, x25.Modulo8, x25.Timers{})
		if got := takeAll(c); got != "network clear "+tc.want || !c.Done() {
			t.Errorf("%s: got %q, done %t; want %s", name, got, c.Done(), tc.want)
		}
	}
}

// FuzzCircuit checks that no packets and no timing make a circuit panic, hoard
// data or send a packet of an impossible size.
func FuzzCircuit(f *testing.F) {
	f.Add(hex("04 10010041 05 10011B0000 04 10012301 F1 F2 03 100121 F0 05 1001130000"), false)
	f.Add(hex("05 2001000141 F3 04 20010502 F4 03 20011F F0 F0"), true)
	f.Fuzz(func(t *testing.T, input []byte, extended bool) {
		modulo := x25.Modulo8
		if extended {
			modulo = x25.Modulo128
		}
		c, _ := connect(modulo, x25.Facilities{}, x25.Timers{})
		for now := start; len(input) > 0; {
			op := input[0]
			switch input = input[1:]; op {
			case 0xF0:
				now = now.Add(time.Hour)
				c.Tick(now)
			case 0xF1:
				c.Stream(make([]byte, 200))
			case 0xF2:
				c.Reset(now, x25.DiagNone)
			case 0xF3:
				if c.Poll(); !c.Full() {
					if _, ok := c.Peek(); ok {
						c.Reflect()
					}
				}
			case 0xF4:
				for p, ok := c.AppendPacket(now, nil); ok; p, ok = c.AppendPacket(now, nil) {
					if len(p) < 3 || len(p) > 4+128 || x25.ChannelOf(p).Modulo != modulo {
						t.Fatalf("sent % X", p)
					}
				}
			default:
				n := min(int(op), len(input))
				c.Receive(now, input[:n])
				input = input[n:]
			}
		}
		held := 0
		for c.Poll().Kind != x25.NoEvent || hasData(c) {
			if hasData(c) {
				held++
				c.Consume()
			}
		}
		if held > 2*x25.DefaultWindowSize {
			t.Errorf("%d packets were held", held)
		}
	})
}

func hasData(c *x25.Circuit) bool {
	_, ok := c.Peek()
	return ok
}
