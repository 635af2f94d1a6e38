package worker

import (
	"context"
	"errors"
	"fmt"
	"net"
	"time"

	"github.com/padpool/padpool/pad/x25"
	"github.com/padpool/padpool/pad/xot"
)

// hunt tries one peer after another, until one answers the first packet.
type hunt struct {
	attempts []attempt
	// among is set between workers, where busy means "not here" and the next
	// may do better.
	among bool
	// outcome is the caller's answer if none does.
	outcome refusal
	request []byte
	// ctx ends when the caller gives up.
	ctx    context.Context
	cancel context.CancelFunc
}

type attempt struct {
	address string
	dial    func(context.Context) (net.Conn, error)
	report  func(error)
}

var errUnanswered = errors.New("the call went unanswered")

func (w *Worker) huntLink(h hunt) *link {
	h.ctx, h.cancel = context.WithCancel(w.ctx)
	return &link{w: w, hunt: &h}
}

// uplinkLink returns a link to whichever endpoint of u answers.
func (w *Worker) uplinkLink(u *uplink, called x25.Address) *link {
	return w.huntLink(hunt{
		attempts: w.attempts(u, called),
		outcome:  refusal{x25.CauseOutOfOrder, x25.DiagNone, "every endpoint is down"},
	})
}

func (l *link) find(h *hunt) error {
	defer h.cancel()
	for _, a := range h.attempts {
		began := time.Now()
		answer, err := l.try(h, a)
		if err != nil && h.ctx.Err() != nil {
			if time.Since(began) >= silenceLimit {
				a.report(errUnanswered)
			}
			break
		}
		if r, short := l.w.shortage(err); short {
			h.outcome = r
		}
		a.report(err)
		found := err == nil && !h.passesOver(answer)

		l.mu.Lock()
		if found {
			l.hunt, l.unread = nil, answer
		} else if l.conn != nil {
			l.abort()
			l.conn, l.decoder = nil, xot.Decoder{}
		}
		l.mu.Unlock()
		if found {
			return nil
		}
	}
	return h.outcome
}

func (l *link) try(h *hunt, a attempt) ([]byte, error) {
	conn, err := a.dial(h.ctx)
	if err != nil {
		return nil, err
	}
	l.mu.Lock()
	if err := h.ctx.Err(); err != nil {
		l.mu.Unlock()
		_ = conn.Close()
		return nil, err
	}
	l.conn, l.peer = watched(conn), a.address
	l.conn.OnDrain(l.drained)
	l.conn.Send(h.request)
	l.mu.Unlock()

	answer, err := l.await()
	if err != nil {
		return nil, fmt.Errorf("connected, but no answer came: %w", err)
	}
	return answer, nil
}

// passesOver reports whether an answer only says that this worker cannot take
// the call. Busy is the more useful outcome, so it is kept.
func (h *hunt) passesOver(answer []byte) bool {
	if !h.among || x25.TypeOf(answer) != x25.TypeClear {
		return false
	}
	cause := x25.ParseClear(answer).Cause
	if cause == x25.CauseBusy {
		h.outcome = errBusy
	}
	return cause == x25.CauseBusy || cause == x25.CauseOutOfOrder
}
