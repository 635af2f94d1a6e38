package worker_test

import (
	"bytes"
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/padpool/padpool/pad/config"
	"github.com/padpool/padpool/pad/internal/test/simnet"
	"github.com/padpool/padpool/pad/line"
)

var deliverySeeds = flag.Int("delivery.seeds", 120, "cases that each property of delivery is tried on")

// ending is a way for a call to end, and the reasons for loss that it makes real.
type ending struct {
	name    string
	happen  func(*site, *device, *host)
	reasons []string
	// cutsPower is set if the server loses what it holds.
	cutsPower bool
}

var endings = []ending{
	{name: "the host clears", happen: func(_ *site, _ *device, h *host) { h.clear() }},
	{name: "the link is reset", happen: func(_ *site, _ *device, h *host) { h.tcp.Reset() }},
	{name: "the host vanishes", happen: func(_ *site, _ *device, h *host) { h.tcp.Vanish() }},
	{name: "a drain", happen: func(s *site, _ *device, _ *host) { go s.Drain(s.t.Context()) }},
	{name: "the worker stops", reasons: []string{"drain"}, happen: func(s *site, _ *device, _ *host) { go s.Stop() }},
	{name: "the resource is deleted", reasons: []string{"closed"}, happen: func(s *site, _ *device, _ *host) { s.Apply(snapshot()) }},
	{name: "the line is reset", reasons: []string{"line_lost"}, cutsPower: true, happen: func(_ *site, d *device, _ *host) { d.tcp.Reset() }},
	{name: "the line is closed", reasons: []string{"line_lost"}, cutsPower: true, happen: func(_ *site, d *device, _ *host) { _ = d.tcp.Close() }},
	{name: "the server vanishes", reasons: []string{"line_lost"}, cutsPower: true, happen: func(_ *site, d *device, _ *host) { d.tcp.Vanish() }},
}

// seeds returns the usual seeds, and those that once found a fault.
func seeds(found ...int) []int {
	for seed := range *deliverySeeds {
		found = append(found, seed)
	}
	return found
}

func pick[T any](r *rand.Rand, from ...T) T { return from[r.IntN(len(from))] }

func drawSetup(r *rand.Rand) setup {
	u := setup{
		transport: pick(r, transports...), attachment: pick(r, connectLine, connectLine, listenPort, application), hop: r.IntN(4) == 0,
		speed:  pick(r, 300, 1200, 2400, 9600, 19200, 57600, 115200),
		tcp:    pick(r, simnet.Buffer{Size: 1024, Step: 256}, simnet.Buffer{Size: 4 << 10, Step: 1460}, simnet.Linux),
		buffer: pick(r, 64, 1024, 5<<10, 16<<10), packetSize: pick(r, 128, 128, 1024), window: pick(r, 1, 2, 7),
	}
	if u.protocol == line.RFC2217 {
		u.attachment = connectLine
	}
	// Any worker serves an application. The device takes a tick's worth at once.
	u.hop, u.buffer = u.hop && u.attachment != application, max(u.buffer, u.speed/100)
	u.stated = u.attachment != application && r.IntN(4) > 0
	return u
}

// expectReasons allows those that the ending makes real, and any others given.
func expectReasons(t *testing.T, l loss, causes ...string) {
	t.Helper()
	for reason := range strings.SplitSeq(l.Reasons, ",") {
		if reason != "" && !slices.Contains(causes, reason) {
			t.Errorf("reported %+v, but only %v were real", l, causes)
		}
	}
}

func TestOutputIsPrintedOrCounted(t *testing.T) {
	for _, seed := range seeds(1041) { // the server closes while DTR waits
		simulate(t, fmt.Sprint(seed), func(t *testing.T) {
			r := rand.New(rand.NewPCG(uint64(seed), 12))
			u, end := drawSetup(r), pick(r, endings...)
			hangsUp, stops := r.IntN(2) == 0, u.stated && r.IntN(2) == 0
			// No PAD can see into a server. What it holds is known only from the speed,
			// which is 9600 unless stated, and only if the device does not stop it unseen.
			known := u.stated || u.attachment == connectLine && u.speed >= 9600 && !end.cutsPower
			jams := r.IntN(3) == 0
			if known = known && !jams; !u.stated {
				u.speed = max(u.speed, 2400)
			}
			u.dropsAtClose, hangsUp = known, hangsUp && (known || u.protocol != line.RFC2217)
			u.editPort = func(p *config.Port) { p.HangUpOnClear = hangsUp }
			t.Logf("%s; hangs up %v, X-OFF %v, jams %v; %+v", end.name, hangsUp, stops, jams, u)

			s := newSite(t, u)
			d, h := s.connect()
			seconds := 1 + r.IntN(40)
			want := job(min(seconds*u.speed/10, 150_000))
			h.sendAndClear(want)
			pause := func() { time.Sleep(time.Duration(r.IntN(seconds*400)) * time.Millisecond) }
			for range r.IntN(4) {
				if pause(); stops {
					d.send(xoff)
				}
				d.jam(jams)
				if pause(); stops {
					d.send(xon)
				}
				d.jam(false)
			}
			pause()
			if end.happen(s, d, h); end.cutsPower && known {
				d.switchOff()
			}
			s.until(10*time.Minute, "the call's record", func() bool { return s.records() == 1 })
			s.Drain(t.Context())
			s.until(20*time.Minute, "the end of the line", d.finished)

			printed, l := d.paper(), s.lost()
			sent, acked := h.counts()
			if !bytes.HasPrefix(want, printed) {
				t.Fatal("the device did not get the job in order")
			}
			causes := end.reasons
			// A reader that makes no room for 30 s cannot be told from one that has stopped.
			slowest := time.Duration(max(u.tcp.Step, u.buffer)*10/u.speed) * time.Second
			if jams || !u.stated && (slowest > 10*time.Second || end.name == "the server vanishes") {
				causes = append(causes, "stalled")
			}
			expectReasons(t, l, causes...)

			// The device prints in ticks. A server that vanishes just after it has taken
			// the last of a job is never found to have lost that.
			tick := u.speed/200 + 1
			if end.name == "the server vanishes" && l.In == 0 {
				tick += u.speed / 20
			}
			if lostInServer := end.cutsPower && !known; !lostInServer && len(printed)+l.In < acked-tick {
				t.Errorf("%d bytes were acknowledged and %d printed, but it reported %+v", acked, len(printed), l)
			}
			if len(causes) == 0 && len(printed) < acked {
				t.Errorf("%d bytes were acknowledged and only %d printed", acked, len(printed))
			}
			// What the line had just been given is in doubt, and counts as dropped.
			doubt := u.speed/20 + 10<<10
			if !u.stated && end.name == "the worker stops" {
				doubt = sent // the line may be far faster than is assumed
			}
			if l.In > sent-len(printed)+doubt {
				t.Errorf("%d bytes were sent and %d printed, but it reported %+v", sent, len(printed), l)
			}
		})
	}
}

func TestInputIsForwardedOrCounted(t *testing.T) {
	for _, seed := range seeds() {
		simulate(t, fmt.Sprint(seed), func(t *testing.T) {
			r := rand.New(rand.NewPCG(uint64(seed), 21))
			u, end := drawSetup(r), pick(r, endings...)
			// The host passes the data on to a line of the drawn speed, and may stop for a time.
			perWindow := time.Duration(u.packetSize*u.window*10) * time.Second / time.Duration(u.speed)
			stop := pick(r, 0, 0, 5*time.Second, 50*time.Second)
			t.Logf("%s; the host stops for %v; %+v", end.name, stop, u)

			s := newSite(t, u)
			d, h := s.connect()
			seconds := 1 + r.IntN(60)
			want := job(min(seconds*u.speed/10, 150_000))
			h.stall(true)
			d.send(want...)
			stopAt := r.IntN(len(want))
			go func() {
				for ; !h.isOver(); time.Sleep(perWindow) {
					if len(h.got()) > stopAt {
						time.Sleep(stop)
						stopAt = len(want)
					}
					h.with(h.acknowledge)
				}
			}()
			time.Sleep(time.Duration(r.IntN(seconds*1200)) * time.Millisecond)
			if end.happen(s, d, h); end.name == "a drain" {
				d.hangUp()
			}
			s.until(10*time.Minute, "the call's record", func() bool { return s.records() == 1 })
			s.Drain(t.Context())
			s.until(time.Minute, "the host's end", h.isOver)
			time.Sleep(stop + perWindow)

			got, l := h.got(), s.lost()
			if !bytes.HasPrefix(want, got) {
				t.Fatal("the host did not get the input in order")
			}
			causes := map[string][]string{
				"the host clears": {"cleared"}, "the link is reset": {"link_lost"}, "the host vanishes": {"link_lost"},
				"the worker stops": {"drain"}, "the resource is deleted": {"closed"},
			}[end.name]
			if causes == nil && stop+perWindow > 10*time.Second {
				causes = []string{"stalled"}
			}
			expectReasons(t, l, causes...)

			// Only on a plain connection is what the worker has read the same as the data.
			// On any other it has at least read ahead.
			read, _ := d.tcp.Peer()
			if u.transport != transports[0] {
				read = min(len(want), 4<<10)
			}
			if len(got)+l.Out+l.Unacknowledged < read {
				t.Errorf("%d bytes were read and %d arrived, but it reported %+v", read, len(got), l)
			}
			if doubt := u.packetSize * u.window; l.Out > len(want)-len(got)+doubt {
				t.Errorf("%d bytes were sent and %d arrived, but it reported %+v", len(want), len(got), l)
			}
		})
	}
}
