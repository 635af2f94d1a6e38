package worker

import (
	"cmp"
	"net"
	"time"

	"github.com/padpool/padpool/pad/x25"
)

// localWindow is for calls within the pool, where a wide window costs nothing.
const localWindow = 7

// place starts the call that the terminal asked for. It does not wait: the
// circuit it returns is calling, or has been aborted with the reason.
func (s *session) place(now time.Time, request x25.Call) *x25.Circuit {
	c := s.newCall(s.w.newRecord(now, outgoing, request.Addresses))
	if err := s.dial(now, c, request); err != nil {
		c.refuse(now, request, err)
		return c.circuit
	}
	c.circuit.SetSendLimit(narrowQueue) // until the sizes are agreed
	c.link.onDrain(s.wake)
	s.w.spawnDeep(func() { s.readLink(c, func() {}) })
	return c.circuit
}

// refuse gives c a circuit that has already ended.
func (c *call) refuse(now time.Time, request x25.Call, why error) {
	c.circuit = x25.Dial(now, request, x25.Modulo8, x25.Timers{})
	c.lose(why)
}

func (s *session) dial(now time.Time, c *call, request x25.Call) error {
	p := s.member.port
	switch {
	case p.PVC != nil:
		return refusal{x25.CauseBarred, x25.DiagInvalidOnPVC, "the port is bound to a PVC"}
	case s.phase != serving:
		return refusal{x25.CauseOutOfOrder, x25.DiagMaintenance, "the line is closing"}
	}
	// The newest rules, even if the session has not been idle to adopt them.
	if err := cmp.Or(s.latest.port.allows(s.w.state.Load().inFull(request.Called)), s.latest.port.checkNUI(now, &request, s.source)); err != nil {
		return err
	}
	return s.w.originate(now, c, request)
}

func (p *port) allows(called x25.Address) error {
	if !p.called.Allows(called) {
		return refusal{x25.CauseBarred, x25.DiagNone, "the port may not call this address"}
	}
	return nil
}

// originate gives c a calling circuit and a link to its destination.
func (w *Worker) originate(now time.Time, c *call, request x25.Call) error {
	st := w.state.Load()
	var u *uplink
	modulo, flow := x25.Modulo8, x25.Flow{PacketSize: x25.DefaultPacketSize, WindowSize: localWindow}
	if st.own(request.Called) != nil {
		c.direction = local
	} else {
		way, err := st.routeOut(&request)
		if err != nil {
			return err
		}
		u = st.uplinks[way.Target]
		c.uplink, modulo, flow = u.Name, x25.Modulo(u.Modulo), u.flow()
	}
	release, err := w.admit(st, u)
	if err != nil {
		return err
	}

	f := &request.Facilities
	f.PacketSize, f.WindowSize = f.PacketSize.Or(x25.Both(flow.PacketSize)), f.WindowSize.Or(x25.Both(flow.WindowSize))
	c.release, c.channel = release, x25.Channel{Modulo: modulo, Number: 1}
	c.circuit = x25.Dial(now, request, modulo, u.timers())
	if u != nil {
		c.link = w.uplinkLink(u, request.Called)
	} else {
		c.link = w.localLink()
	}
	return nil
}

func (u *uplink) flow() x25.Flow { return x25.Flow{PacketSize: u.PacketSize, WindowSize: u.WindowSize} }

// localLink returns a link whose other end this worker answers.
func (w *Worker) localLink() *link {
	near, far := net.Pipe()
	w.spawnDeep(func() {
		if o := w.greet(far, origin{}); o != nil {
			w.answer(o)
		}
	})
	return w.newLink(near, "")
}
