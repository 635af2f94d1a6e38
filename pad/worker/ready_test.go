package worker_test

import (
	"errors"
	"log/slog"
	"net"
	"slices"
	"testing"

	"github.com/padpool/padpool/pad/config"
	"github.com/padpool/padpool/pad/worker"
)

func TestReadyMeansListening(t *testing.T) {
	t.Parallel()
	for _, id := range []config.WorkerID{"", "pod"} {
		var w *worker.Worker
		ready := make(chan bool, 100) // as each port is opened
		w = worker.New(worker.Options{ID: id, Log: slog.New(slog.DiscardHandler), Listen: func(port uint16) (net.Listener, error) {
			if ready <- w.Ready(); port == xotPort {
				return nil, errors.New("address already in use")
			}
			return net.Listen("tcp", "127.0.0.1:0")
		}})
		t.Cleanup(w.Stop)
		w.Grant(config.Grants{Epoch: 1})
		w.Apply(snapshot(door()))
		if got := []bool{<-ready, <-ready, w.Ready()}; !slices.Equal(got, []bool{false, false, true}) {
			t.Errorf("worker %q, before each of two ports and after: ready %v", id, got)
		}

		// An edit must not take a worker out of its Service.
		moved := door()
		moved.Listen.Port++
		if w.Apply(snapshot(moved)); !<-ready {
			t.Errorf("worker %q was not ready during an edit", id)
		}
	}
}
