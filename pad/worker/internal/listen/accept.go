package listen

import (
	"context"
	"errors"
	"net"
	"sync/atomic"
	"time"

	"github.com/padpool/padpool/pad/worker/internal/call"
	"github.com/padpool/padpool/pad/worker/internal/observe"
	"github.com/padpool/padpool/pad/worker/internal/tasks"
)

// maxHandshakes bounds the connections of one listener that are in their handshake.
const maxHandshakes = 2048

// handshake takes a new connection as far as a session or a call. It returns the
// rest of the work, or nil if it has closed the connection.
type handshake func(conn net.Conn) (serve func())

// acceptPause follows a failed accept, as when file descriptors have run out.
const acceptPause = 50 * time.Millisecond

func (ls *Listeners) accept(l net.Listener, shake handshake) {
	var pending atomic.Int64
	for {
		ls.reserve.refill()
		conn, err := l.Accept()
		switch {
		case errors.Is(err, net.ErrClosed):
			return
		case err != nil:
			// Out of descriptors, accept fails whether or not anyone is waiting.
			if ls.reserve.refuseOne(l) {
				ls.observer.Reject(observe.RejectedResources, "", err)
			} else {
				tasks.Sleep(ls.tasks.Context(), acceptPause)
			}
		case pending.Load() >= maxHandshakes:
			ls.turnAway(conn, observe.RejectedResources, errors.New("too many connections are in their handshake"))
		default:
			pending.Add(1)
			ls.tasks.GoDeep(func() {
				serve := ls.bounded(shake, conn)
				if pending.Add(-1); serve != nil {
					serve()
				}
			})
		}
	}
}

// bounded runs a handshake until its time is up or the worker stops.
func (ls *Listeners) bounded(shake handshake, conn net.Conn) func() {
	hangUp := func() { _ = conn.Close() }
	defer ls.tasks.Contain(hangUp)
	defer context.AfterFunc(ls.tasks.Context(), hangUp)()
	_ = conn.SetDeadline(time.Now().Add(call.SetUpLimit))
	serve := shake(conn)
	_ = conn.SetDeadline(time.Time{})
	return serve
}

func (ls *Listeners) turnAway(conn net.Conn, why observe.Rejection, err error) {
	ls.observer.Reject(why, conn.RemoteAddr().String(), err)
	_ = conn.Close()
}
