package refusal_test

import (
	"fmt"
	"io"
	"net"
	"syscall"
	"testing"

	"github.com/padpool/padpool/pad/worker/internal/refusal"
	"github.com/padpool/padpool/pad/x25"
)

func TestEveryErrorHasACause(t *testing.T) {
	for err, want := range map[error]x25.Cause{
		fmt.Errorf("wrapped: %w", refusal.ErrBusy): x25.CauseBusy,
		io.EOF:             x25.CauseOutOfOrder,
		syscall.ECONNRESET: x25.CauseOutOfOrder,
	} {
		if got := refusal.For(err); got.Cause != want || got.Reason == "" {
			t.Errorf("%v gives %+v", err, got)
		}
	}
	if got := refusal.For(x25.Error{Diagnostic: x25.DiagTooShort}); got.Diagnostic != x25.DiagTooShort {
		t.Errorf("a bad packet gives %+v", got)
	}
}

func TestShortageIsCongestion(t *testing.T) {
	for errno, want := range map[syscall.Errno]bool{syscall.EMFILE: true, syscall.EADDRNOTAVAIL: true, syscall.ECONNREFUSED: false} {
		if got, short := refusal.ForShortage(&net.OpError{Op: "dial", Err: errno}); short != want || short && got.Cause != x25.CauseCongestion {
			t.Errorf("%v gives %+v, %v", errno, got, short)
		}
	}
}
