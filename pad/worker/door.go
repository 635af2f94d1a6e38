package worker

import (
	"errors"
	"fmt"
	"net"

	"github.com/padpool/padpool/pad/line"
)

// greetTerminal admits a terminal that has dialled a listen port.
func (w *Worker) greetTerminal(conn net.Conn, p *port) func() {
	source, ok := w.sourceOf(conn, p.Listen.TrustedProxies, func() { p.answerCheck(w.ctx, conn) })
	if !ok {
		return nil
	}
	refuse := func(why rejection, err error) func() {
		w.reject(why, source.String(), fmt.Errorf("port %s: %w", p.Name, err))
		_ = conn.Close()
		return nil
	}
	switch allow := p.Listen.AllowFrom; {
	case p.err != nil:
		return refuse(rejectedSettings, p.err)
	case len(allow) > 0 && !within(allow, source.Addr()):
		return refuse(rejectedSource, errors.New("the source is not in allowFrom"))
	case p.Listen.TLS != nil && closeIfProbe(conn):
		return nil
	case (p.Listen.TLS != nil || p.Listen.Protocol == line.SSH) && !w.hasRoomForTerminal():
		return refuse(rejectedResources, errShortOfMemory) // a handshake takes memory too
	}
	// A session counts only after its handshake, or strangers could fill the port.
	terminal, err := p.server.Accept(w.ctx, conn)
	if err != nil && wasSSHProbe(err) {
		return nil
	} else if err != nil {
		return refuse(rejectedHandshake, err)
	}
	return func() {
		release, notice := w.admitTerminal(p, source.String())
		if notice != "" {
			release()
			if p.Framing == "" {
				terminal.Write([]byte("\r\n" + notice + "\r\n"))
			}
			w.closeWithinLimit(terminal)
			return
		}
		s := w.newSession(member{port: p}, terminal, source.Addr().String())
		s.release = release
		s.start()
		s.readLine(func(error) {})
	}
}
