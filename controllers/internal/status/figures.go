package status

import (
	"github.com/padpool/padpool/api/v1alpha1"
	"github.com/padpool/padpool/controllers/compile"
	"github.com/padpool/padpool/pad/config"
)

// Figures is a pool in numbers, for the operator's metrics.
type Figures struct {
	// Lines has an entry for each port and service that should have lines.
	Lines map[compile.Ref]LineCount
	// Each worker is counted once.
	Ready, Starting, Draining, Unreachable int
	// Lag is how many snapshots the slowest serving worker is behind.
	Lag int
}

// LineCount counts the lines of one port or service.
type LineCount struct{ Wanted, Up int }

// Figures counts what the statuses describe.
func (v *View) Figures() Figures {
	f := Figures{Lines: map[compile.Ref]LineCount{}}
	count := func(kind, name string, id config.LineID) {
		ref := compile.Ref{Kind: kind, Name: name}
		c := f.Lines[ref]
		if c.Wanted++; v.line(id).State == v1alpha1.LineUp {
			c.Up++
		}
		f.Lines[ref] = c
	}
	for i := range v.in.Snapshot.Ports {
		if p := &v.in.Snapshot.Ports[i]; p.Connect != nil && !p.Suspended {
			for j := range p.Connect.Count {
				count(v1alpha1.KindPADPort, p.Name, config.PortLine(p.Name, j))
			}
		}
	}
	for i := range v.in.Snapshot.Services {
		if s := &v.in.Snapshot.Services[i]; s.PVC != nil {
			count(v1alpha1.KindX25Service, s.Name, config.ServiceLine(s.Name))
		}
	}

	for i := range v.in.Workers {
		switch w := &v.in.Workers[i]; {
		case w.Leaving():
			f.Draining++
		case w.Ready && !w.Reachable:
			f.Unreachable++
		case w.Ready && w.Report.Snapshot != "":
			f.Ready++
		default:
			f.Starting++
		}
	}
	for _, w := range v.serving {
		// A snapshot that is not remembered counts as older than the first.
		f.Lag = max(f.Lag, v.in.History.serial-v.in.History.digests[w.Report.Snapshot])
	}
	return f
}
