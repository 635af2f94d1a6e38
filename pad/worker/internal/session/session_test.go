package session_test

import (
	"errors"
	"slices"
	"testing"
	"time"

	"github.com/padpool/padpool/pad/config"
	"github.com/padpool/padpool/pad/internal/test/peertest"
	"github.com/padpool/padpool/pad/worker/internal/call"
	"github.com/padpool/padpool/pad/worker/internal/parttest"
	"github.com/padpool/padpool/pad/worker/internal/plan"
	"github.com/padpool/padpool/pad/worker/internal/refusal"
	"github.com/padpool/padpool/pad/worker/internal/session"
	"github.com/padpool/padpool/pad/x25"
)

// barring is an exchange that places no call.
type barring struct{}

func (barring) Originate(time.Time, *call.Call, x25.Call) error {
	return refusal.New(x25.CauseBarred, x25.DiagNone, "barred")
}

func (barring) CountAsCall() func() { return func() {} }

func newSet(p *parttest.Parts) *session.Set {
	p.Apply(config.Snapshot{DrainTimeout: time.Hour, Ports: []config.Port{parttest.ListenPort()}})
	return session.NewSet(p.State, p.Observer, p.Tasks)
}

func start(t *testing.T, p *parttest.Parts, set *session.Set) (*session.Session, *peertest.Terminal) {
	t.Helper()
	near, far := p.Pipe()
	port := p.State.Load().Ports["desk"]
	conn, err := port.Server.Accept(t.Context(), near)
	if err != nil {
		t.Fatal(err)
	}
	s, terminal := set.New(barring{}, plan.Target{Port: port}, conn, "test"), peertest.NewTerminal(t, far)
	s.Start(nil)
	go s.ReadLine(func(error) {})
	terminal.Expect("PAD")
	return s, terminal
}

func TestTerminalIsToldWhatTheExchangeSays(t *testing.T) {
	parttest.Run(t, func(t *testing.T, p *parttest.Parts) {
		set := newSet(p)
		s, terminal := start(t, p, set)
		terminal.Send("9999\r")
		terminal.Expect("CLR NA")
		terminal.Close()
		if <-s.Ended(); set.Len() != 0 || p.Logged("reason=barred") != 1 {
			t.Errorf("%d sessions are left, or the record is missing", set.Len())
		}
	})
}

func TestSessionTakesOneCallAtATime(t *testing.T) {
	parttest.Run(t, func(t *testing.T, p *parttest.Parts) {
		set := newSet(p)
		s, terminal := start(t, p, set)
		other, _ := start(t, p, set)
		o, caller := p.Offer()
		go func() { _ = s.Answer(o) }()
		caller.ExpectNext(parttest.AcceptFrame)
		caller.Send(parttest.Frame("\x10\x01\x00hello"))
		terminal.Expect("hello")

		if second, _ := p.Offer(); !errors.Is(s.Answer(second), refusal.ErrBusy) {
			t.Error("it took a second call")
		}
		if waiting := slices.Collect(set.Waiting("desk")); !slices.Equal(waiting, []*session.Session{other}) {
			t.Errorf("%d sessions wait for a call", len(waiting))
		}
		if d, _ := s.Call(); !s.ClearCall(d.ID, "asked") {
			t.Errorf("there is no call %d", d.ID)
		}
		caller.Expect(parttest.ClearFrame(x25.CauseDTE, x25.DiagNone))
	})
}

func TestDrainEndsAnIdleSession(t *testing.T) {
	parttest.Run(t, func(t *testing.T, p *parttest.Parts) {
		set := newSet(p)
		s, terminal := start(t, p, set)
		p.Change(func(st *plan.State) { st.Draining = true })
		if set.Review(true); s.Finished() {
			t.Error("new grants reached a session that needs none")
		}
		set.Review(false)
		terminal.ExpectEnd()
	})
}

func TestCallsWaitForALineThatIsConnecting(t *testing.T) {
	parttest.Run(t, func(t *testing.T, p *parttest.Parts) {
		set := session.NewSet(p.State, p.Observer, p.Tasks)
		till := p.Apply(config.Snapshot{Ports: []config.Port{{Meta: config.Meta{Name: "till"}, Connect: &config.Connect{Count: 1}}}}).Lines["till/0"]
		if _, err := set.Lines.Session("till/0"); !errors.Is(err, session.ErrConnecting) {
			t.Errorf("a new line gives %v", err)
		}
		for _, dial := range []time.Duration{time.Second, time.Minute} {
			set.Lines.Dialling("till/0")
			failed, began := time.AfterFunc(dial, func() { set.Lines.Set("till/0", nil) }), time.Now()
			set.Lines.Await(t.Context(), till)
			if failed.Stop(); time.Since(began) != min(dial, session.LineWait) {
				t.Errorf("waited %v for a dial of %v", time.Since(began), dial)
			}
		}
		if _, err := set.Lines.Session("other/0"); !errors.Is(err, refusal.ErrDown) {
			t.Errorf("another worker's line gives %v", err)
		}
	})
}
