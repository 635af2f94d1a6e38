package listen

import (
	"errors"
	"fmt"
	"net"

	"github.com/padpool/padpool/pad/line"
	"github.com/padpool/padpool/pad/worker/internal/exchange"
	"github.com/padpool/padpool/pad/worker/internal/observe"
	"github.com/padpool/padpool/pad/worker/internal/plan"
)

// admitTerminal admits a terminal that has dialled a listen port.
func (ls *Listeners) admitTerminal(conn net.Conn, p *plan.Port) func() {
	source, ok := ls.sourceOf(conn, p.Listen.TrustedProxies, func() { answerTerminalCheck(ls.tasks.Context(), conn, p) })
	if !ok {
		return nil
	}
	refuse := func(why observe.Rejection, err error) func() {
		ls.observer.Reject(why, source.String(), fmt.Errorf("port %s: %w", p.Name, err))
		_ = conn.Close()
		return nil
	}
	switch allow := p.Listen.AllowFrom; {
	case p.Err != nil:
		return refuse(observe.RejectedSettings, p.Err)
	case len(allow) > 0 && !within(allow, source.Addr()):
		return refuse(observe.RejectedSource, errors.New("the source is not in allowFrom"))
	case p.Listen.TLS != nil && closeIfProbe(conn):
		return nil
	case (p.Listen.TLS != nil || p.Listen.Protocol == line.SSH) && !ls.exchange.HasRoomForTerminal():
		return refuse(observe.RejectedResources, exchange.ErrShortOfMemory) // a handshake takes memory too
	}
	// A session counts only after its handshake, or strangers could fill the port.
	terminal, err := p.Server.Accept(ls.tasks.Context(), conn)
	if err != nil && wasSSHProbe(err) {
		return nil
	} else if err != nil {
		return refuse(observe.RejectedHandshake, err)
	}
	return func() {
		release, notice := ls.exchange.AdmitTerminal(p, source.String())
		if notice != "" {
			release()
			if p.Framing == "" {
				terminal.Write([]byte("\r\n" + notice + "\r\n"))
			}
			ls.tasks.Close(terminal)
			return
		}
		s := ls.sessions.New(ls.exchange, plan.Target{Port: p}, terminal, source.Addr().String())
		s.Start(release)
		s.ReadLine(func(error) {})
	}
}
