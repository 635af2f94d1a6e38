package observe

import (
	"errors"
	"net"

	"github.com/padpool/padpool/pad/config"
	"github.com/padpool/padpool/pad/line"
)

// Unhealthy describes an error in words that stay the same while the fault
// does, so that a retry is no change of status.
func Unhealthy(err error) config.Health {
	h := config.Health{Reason: string(line.ReasonOf(err)), Message: err.Error()}
	if op, ok := errors.AsType[*net.OpError](err); ok && op.Source != nil {
		h.Message = op.Err.Error() // without the local port
	}
	return h
}
