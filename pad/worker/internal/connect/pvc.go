package connect

import (
	"context"
	"time"

	"github.com/padpool/padpool/pad/config"
	"github.com/padpool/padpool/pad/worker/internal/tasks"
)

// initiatePVC keeps a line's PVC set up until ctx ends.
func (ls *Lines) initiatePVC(ctx context.Context, l *heldLine) {
	var retry tasks.Backoff
	for ctx.Err() == nil {
		began := time.Now()
		st := ls.state.Load()
		t, ok := st.Lines[l.id]
		if !ok || t.PVC() == nil || !t.PVC().Initiator {
			return
		}
		ls.setPVCError(l, ls.exchange.RunPVC(ctx, st, t))
		tasks.Sleep(ctx, retry.Next(time.Since(began)))
	}
}

// holdService holds a service's PVC until ctx ends and the PVC is down.
func (ls *Lines) holdService(ctx context.Context, l *heldLine) {
	ls.mu.Lock()
	l.health = config.Health{Up: true, Reason: "Connected"}
	ls.mu.Unlock()
	ls.initiatePVC(ctx, l)
	<-ctx.Done()
	if s, err := ls.sessions.Lines.Session(l.id); err == nil {
		<-s.Ended()
	}
}

func (ls *Lines) setPVCError(l *heldLine, err error) {
	ls.mu.Lock()
	changed := l.pvcErr == nil || l.pvcErr.Error() != err.Error()
	l.pvcErr = err
	ls.mu.Unlock()
	if changed {
		ls.observer.Log.Warn("PVC down", "line", l.id, "error", err)
		ls.observer.Notify()
	}
}
