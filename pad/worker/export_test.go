package worker

import "github.com/padpool/padpool/pad/internal/resolve"

// DialThrough has a worker that has not started dial on another network.
func (w *Worker) DialThrough(network resolve.Network) { w.ctx = resolve.WithNetwork(w.ctx, network) }
