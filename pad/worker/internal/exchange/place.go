package exchange

import (
	"time"

	"github.com/padpool/padpool/pad/worker/internal/call"
	"github.com/padpool/padpool/pad/worker/internal/link"
	"github.com/padpool/padpool/pad/worker/internal/observe"
	"github.com/padpool/padpool/pad/worker/internal/plan"
	"github.com/padpool/padpool/pad/x25"
)

// localWindow is for calls within the pool, where a wide window costs nothing.
const localWindow = 7

// Originate gives c a calling circuit and a link to its destination.
func (x *Exchange) Originate(now time.Time, c *call.Call, request x25.Call) error {
	st := x.state.Load()
	var u *plan.Uplink
	modulo, flow := x25.Modulo8, x25.Flow{PacketSize: x25.DefaultPacketSize, WindowSize: localWindow}
	if st.Own(request.Called) != nil {
		c.Direction = observe.Local
	} else {
		way, err := st.RouteOut(&request)
		if err != nil {
			return err
		}
		u = st.Uplinks[way.Target]
		c.Uplink, modulo, flow = u.Name, x25.Modulo(u.Modulo), u.Flow()
	}
	release, err := x.admit(st, u)
	if err != nil {
		return err
	}

	f := &request.Facilities
	f.PacketSize, f.WindowSize = f.PacketSize.Or(x25.Both(flow.PacketSize)), f.WindowSize.Or(x25.Both(flow.WindowSize))
	c.Release, c.Channel = release, x25.Channel{Modulo: modulo, Number: 1}
	c.Circuit = x25.Dial(now, request, modulo, u.CircuitTimers())
	if u != nil {
		c.Link = u.Link(request.Called)
	} else {
		c.Link = x.dialer.Pipe(x.answerLocal)
	}
	return nil
}

// answerLocal is the other end of a call within the pool.
func (x *Exchange) answerLocal(l *link.Link) {
	if o := call.Await(x.observer, l, link.Origin{}); o != nil {
		x.Answer(o)
	}
}
