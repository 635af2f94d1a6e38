package main

import (
	"bytes"
	"fmt"
	"io"
	"log/slog"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/go-logr/logr"
	"k8s.io/klog/v2"

	"github.com/padpool/padpool/cmd/padd/internal/logqueue"
)

// flushLimit is how long the exit waits for standard error.
const flushLimit = 2 * time.Second

// queueStderr returns the only way by which padd may write to standard error.
func (o *options) queueStderr() *logqueue.Queue {
	signal.Ignore(syscall.SIGPIPE) // or Go ends the process when the reader has gone
	return logqueue.New(os.Stderr, func(dropped uint64) []byte {
		var line bytes.Buffer
		slog.New(o.logHandler(&line, slog.LevelError)).Error("log lines dropped: standard error did not take them", "lines", dropped)
		return line.Bytes()
	})
}

// startLog returns the log, and has the libraries use it too.
func (o *options) startLog() (*slog.Logger, error) {
	var level slog.Level
	if err := level.UnmarshalText([]byte(o.logLevel)); err != nil {
		return nil, fmt.Errorf("--log-level %q is not debug, info, warn or error", o.logLevel)
	}
	if o.logFormat != "json" && o.logFormat != "text" {
		return nil, fmt.Errorf("--log-format %q is not json or text", o.logFormat)
	}
	log := slog.New(o.logHandler(o.stderr, level))
	slog.SetDefault(log)
	// Unlike SetSlogLogger, this keeps klog's own verbosity. At a high one
	// client-go logs the bodies of Secrets.
	klog.SetLogger(logr.FromSlogHandler(log.Handler()))
	return log, nil
}

func (o *options) logHandler(w io.Writer, level slog.Level) slog.Handler {
	opts := &slog.HandlerOptions{Level: level}
	if o.logFormat == "text" {
		return slog.NewTextHandler(w, opts)
	}
	return slog.NewJSONHandler(w, opts)
}
