package listen

import (
	"errors"
	"net"
	"net/netip"
	"slices"
	"time"

	"github.com/padpool/padpool/pad/internal/proxyproto"
	"github.com/padpool/padpool/pad/worker/internal/call"
	"github.com/padpool/padpool/pad/worker/internal/observe"
)

func within(prefixes []netip.Prefix, addr netip.Addr) bool {
	return slices.ContainsFunc(prefixes, func(p netip.Prefix) bool { return p.Contains(addr) })
}

// sourceOf returns where a connection really comes from. It hands a proxy's
// health check to answerCheck, and turns away what it cannot tell.
func (ls *Listeners) sourceOf(conn net.Conn, proxies []netip.Prefix, answerCheck func()) (netip.AddrPort, bool) {
	var source netip.AddrPort
	if tcp, ok := conn.RemoteAddr().(*net.TCPAddr); ok {
		source = tcp.AddrPort()
	}
	if within(proxies, source.Addr().Unmap().WithZone("")) {
		var err error
		source, err = proxyproto.Source(ls.tasks.Context(), conn)
		_ = conn.SetDeadline(time.Now().Add(call.SetUpLimit))
		switch {
		case errors.Is(err, proxyproto.ErrHealthCheck):
			answerCheck()
			return source, false
		case err != nil:
			ls.turnAway(conn, observe.RejectedHandshake, err)
			return source, false
		}
	}
	return netip.AddrPortFrom(source.Addr().Unmap().WithZone(""), source.Port()), true
}
