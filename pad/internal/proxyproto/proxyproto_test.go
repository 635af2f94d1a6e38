package proxyproto

import (
	"context"
	"errors"
	"io"
	"net"
	"os"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

const (
	check = "a health check"
	proxy = "198.51.100.9:4000"
	v2    = "\x0d\x0a\x0d\x0a\x00\x0d\x0a\x51\x55\x49\x54\x0a"
	ends4 = "\xc0\x00\x02\x01\xc0\x00\x02\x02\xdc\x04\x00\x17"
	net6  = "\x20\x01\x0d\xb8\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00"
)

// sources maps a header to its source, which is empty if it is to be refused.
var sources = map[string]string{
	"PROXY TCP4 192.0.2.1 192.0.2.2 56324 23\r\n":      "192.0.2.1:56324",
	"PROXY TCP6 2001:db8::1 2001:db8::2 56324 23\r\n":  "[2001:db8::1]:56324",
	"PROXY TCP6 ::ffff:192.0.2.1 2001:db8::2 1 23\r\n": "192.0.2.1:1",
	"PROXY UNKNOWN\r\n": proxy,
	"PROXY UNKNOWN " + strings.Repeat("x", 91) + "\r\n":               proxy,
	v2 + "\x21\x11\x00\x0c" + ends4:                                   "192.0.2.1:56324",
	v2 + "\x21\x11\x00\x11" + ends4 + "\x04\x00\x02\x00\x00":          "192.0.2.1:56324",
	v2 + "\x21\x21\x00\x24" + net6 + "\x01" + net6 + "\x02\x00\x07ab": "[2001:db8::1]:7",
	v2 + "\x20\x00\x00\x00":                                           check,
	v2 + "\x20\x11\x00\x0c" + ends4:                                   check,
	v2 + "\x20\xff\x00\x00":                                           check,
	v2 + "\x21\x00\x00\x00":                                           proxy,
	v2 + "\x21\x31\x00\xd8" + strings.Repeat("\x00", 216):             proxy,

	"PROXY TCP4 198.51.100.9 192.0.2.2 4000 23\r\n":                         check,
	v2 + "\x21\x11\x00\x0c\xc6\x33\x64\x09\xc0\x00\x02\x02\x0f\xa0\x00\x17": check,
	// A client on the proxy's machine, and one whose address the balancer keeps.
	"PROXY TCP4 198.51.100.9 192.0.2.2 4001 23\r\n":  "198.51.100.9:4001",
	"PROXY TCP4 198.51.100.9 192.0.2.80 4000 23\r\n": proxy,

	"\xff\xfb\x1f\xff\xfb\x20": "",
	"PROXY \r\n":               "",
	"PROXY UNKNOWN " + strings.Repeat("x", 92) + "\r\n": "",
	"PROXY TCP4 192.0.2.1 192.0.2.2 56324 23\n":         "",
	"PROXY TCP4  192.0.2.1 192.0.2.2 56324 23\r\n":      "",
	"PROXY TCP4 192.0.2.1 192.0.2.2 65536 23\r\n":       "",
	"PROXY TCP4 192.0.2.01 192.0.2.2 1 23\r\n":          "",
	"PROXY TCP4 2001:db8::1 192.0.2.2 1 23\r\n":         "",
	"PROXY UDP4 192.0.2.1 192.0.2.2 1 23\r\n":           "",
	v2[:11] + "x\x21\x11\x00\x0c" + ends4:               "",
	"PROXY TCP4 192.0.2.1 192.0.2.2 010 23\r\n":         "",
	v2 + "\x21\x41\x00\x0c" + ends4:                     "",
	v2 + "\x21\x13\x00\x0c" + ends4:                     "",
	v2 + "\x11\x11\x00\x0c" + ends4:                     "",
	v2 + "\x21\x11\x00\x0b" + ends4:                     "",
	v2 + "\x21\x11\xff\xff" + ends4:                     "",
}

type proxied struct{ net.Conn }

func (proxied) RemoteAddr() net.Addr { return &net.TCPAddr{IP: net.IPv4(198, 51, 100, 9), Port: 4000} }

func (proxied) LocalAddr() net.Addr { return &net.TCPAddr{IP: net.IPv4(192, 0, 2, 2), Port: 23} }

func TestSource(t *testing.T) {
	for header, want := range sources {
		for _, size := range []int{1, 1024} {
			near, far := net.Pipe()
			go func() {
				for segment := range slices.Chunk([]byte(header+"data"), size) {
					_, _ = far.Write(segment)
				}
				_ = far.Close()
			}()
			source, err := Source(t.Context(), proxied{near})
			rest, _ := io.ReadAll(near)
			got := source.String()
			if errors.Is(err, ErrHealthCheck) {
				got, err = check, nil
			}
			switch {
			case want == "" && err == nil:
				t.Errorf("%q passes, as %v", header, got)
			case want != "" && (err != nil || got != want || string(rest) != "data"):
				t.Errorf("%q: got %v, %v, then %q; want %s", header, got, err, rest, want)
			}
		}
	}
}

func TestOnlyTheHeaderIsTimed(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		near, far := net.Pipe()
		if _, err := Source(t.Context(), near); !errors.Is(err, os.ErrDeadlineExceeded) {
			t.Errorf("with no header: %v", err)
		}
		ctx, cancel := context.WithCancel(t.Context())
		time.AfterFunc(time.Second, cancel)
		if _, err := Source(ctx, near); !errors.Is(err, context.Canceled) {
			t.Errorf("when cancelled: %v", err)
		}

		synctest.Wait()
		go func() {
			_, _ = io.WriteString(far, "PROXY UNKNOWN\r\n")
			time.Sleep(time.Hour)
			_ = far.Close()
		}()
		_, err := Source(t.Context(), proxied{near})
		if _, readErr := io.ReadAll(near); err != nil || readErr != nil {
			t.Errorf("got %v, then %v", err, readErr)
		}
	})
}

func FuzzRead(f *testing.F) {
	for header := range sources {
		f.Add(header)
	}
	f.Fuzz(func(t *testing.T, input string) {
		r := strings.NewReader(input)
		source, err := read(r)
		if err != nil {
			return
		}
		header := input[:len(input)-r.Len()]
		if alone, err := read(strings.NewReader(header)); err != nil || alone != source {
			t.Errorf("alone, the header gives %v, %v, and not %v", alone, err, source)
		}
		if _, err := read(strings.NewReader(header[:len(header)-1])); err == nil {
			t.Error("more than the header was read")
		}
	})
}
