package worker

import (
	"slices"

	"github.com/padpool/padpool/pad/config"
)

// state is what the worker should be doing. It is replaced, never changed, so
// any goroutine may read it.
type state struct {
	*plan
	share    share
	draining bool
	stopping bool
}

// share is the grants as one worker sees them.
type share struct {
	epoch  int64
	own    map[config.LineID]tenure
	owners map[config.LineID]string // the hop address of each other line's worker
	peers  []string
}

// tenure is how firmly the worker holds a line.
type tenure uint8

const (
	notHeld tenure = iota
	revoked
	granted
)

func newShare(self config.WorkerID, grants config.Grants) share {
	s := share{epoch: grants.Epoch, own: map[config.LineID]tenure{}, owners: map[config.LineID]string{}}
	for _, g := range grants.Workers {
		switch {
		case g.Worker == self:
			for _, id := range g.Revoked {
				s.own[id] = revoked
			}
			for _, id := range g.Lines {
				s.own[id] = granted
			}
		case g.Hop != "":
			s.peers = append(s.peers, g.Hop)
			for _, id := range slices.Concat(g.Lines, g.Revoked) {
				s.owners[id] = g.Hop
			}
		}
	}
	return s
}

func (w *Worker) tenure(st *state, id config.LineID) tenure {
	if w.opts.ID == "" {
		return granted
	}
	return st.share.own[id]
}

// update changes the state and brings everything into line with it.
func (w *Worker) update(change func(*state)) {
	w.control.Lock()
	defer w.control.Unlock()
	old := w.state.Load()
	if old.stopping {
		return
	}
	st := *old
	change(&st)
	grantsOnly := st.plan == old.plan && st.draining == old.draining && !st.stopping

	w.mu.Lock()
	w.state.Store(&st)
	w.syncListeners(&st)
	w.listening.Store(st.digest != "")
	w.syncLines(&st)
	var sessions []*session
	for s, line := range w.sessions {
		if line != "" || !grantsOnly {
			sessions = append(sessions, s)
		}
	}
	w.mu.Unlock()

	for _, s := range sessions {
		s.reconsider()
	}
	w.notify()
}
