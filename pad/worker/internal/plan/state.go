package plan

import (
	"slices"
	"sync/atomic"

	"github.com/padpool/padpool/pad/config"
	"github.com/padpool/padpool/pad/route"
)

// State is all that a worker has been told.
type State struct {
	*Plan
	Grants   Grants
	Draining bool
	Stopping bool
}

// Current holds a worker's latest State.
type Current struct{ atomic.Pointer[State] }

// NewCurrent starts with an empty plan. A worker with no id holds every line.
func NewCurrent(self config.WorkerID) *Current {
	c := new(Current)
	c.Store(&State{Plan: &Plan{Snapshot: &config.Snapshot{}, routes: &route.Table{}}, Grants: NewGrants(self, config.Grants{})})
	return c
}

// Grants is the pool's grants as one worker sees them.
type Grants struct {
	Epoch int64

	alone  bool
	own    map[config.LineID]Grant
	owners map[config.LineID]string // the hop address of each other line's worker
	peers  []string
}

// Grant is how firmly the worker holds a line.
type Grant uint8

// The grants.
const (
	NotGranted Grant = iota
	Revoked          // it is to be given up when idle
	Granted
)

// NewGrants returns the view of the worker self.
func NewGrants(self config.WorkerID, grants config.Grants) Grants {
	view := Grants{Epoch: grants.Epoch, alone: self == "", own: map[config.LineID]Grant{}, owners: map[config.LineID]string{}}
	for _, g := range grants.Workers {
		switch {
		case g.Worker == self:
			for _, id := range g.Revoked {
				view.own[id] = Revoked
			}
			for _, id := range g.Lines {
				view.own[id] = Granted
			}
		case g.Hop != "":
			view.peers = append(view.peers, g.Hop)
			for _, id := range slices.Concat(g.Lines, g.Revoked) {
				view.owners[id] = g.Hop
			}
		}
	}
	return view
}

// Of returns the worker's grant of a line. What is no line needs none.
func (g *Grants) Of(id config.LineID) Grant {
	if g.alone || id == "" {
		return Granted
	}
	return g.own[id]
}

// Wants returns a line's settings, and whether the worker should be keeping it up.
func (st *State) Wants(id config.LineID) (Target, bool) {
	t, ok := st.Lines[id]
	return t, ok && !st.Draining && st.Grants.Of(id) == Granted
}

// Listens reports whether a TCP port should be open. A draining worker still
// takes XOT, since it can relay.
func (st *State) Listens(port uint16) bool {
	xot := st.Snapshot.XOT
	return port != 0 && !st.Stopping && (port == xot.Port || port == xot.TLSPort || st.ListenPorts[port] != nil && !st.Draining)
}

// Others lists the hops of the workers that might take a call for t in this one's place.
func (st *State) Others(t Target) []string {
	switch {
	case t.Line != "":
		if hop, ok := st.Grants.owners[t.Line]; ok {
			return []string{hop}
		}
	case t.Port != nil, st.Draining:
		return st.Grants.peers
	}
	return nil
}
