package worker

import (
	"context"

	"github.com/padpool/padpool/pad/internal/resolve"
)

// NewOnNetwork returns a worker that dials on another network.
func NewOnNetwork(network resolve.Network, opts Options) *Worker {
	return newWorker(resolve.WithNetwork(context.Background(), network), opts)
}
