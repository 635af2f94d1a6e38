package xot_test

import (
	"bytes"
	"errors"
	"slices"
	"testing"

	"github.com/padpool/padpool/pad/internal/test/wiretest"
	"github.com/padpool/padpool/pad/xot"
)

var hex = wiretest.Hex

// decode copies packets as late as it may, and then overwrites their piece, as a
// reused read buffer would be.
func decode(pieces ...[]byte) (packets [][]byte, err error) {
	var d xot.Decoder
	for _, piece := range pieces {
		piece = bytes.Clone(piece)
		d.Feed(piece)
		first := len(packets)
		var packet []byte
		for packet, err = d.Next(); packet != nil; packet, err = d.Next() {
			packets = append(packets, packet)
		}
		for i := first; i < len(packets); i++ {
			packets[i] = bytes.Clone(packets[i])
		}
		if err != nil {
			return packets, err
		}
		clear(piece)
	}
	return packets, nil
}

const threeFrames = "0000 0003 10010F  0000 0006 100100425945  0000 0005 1001130000"

func TestStreamMayBeCutAnywhere(t *testing.T) {
	stream, want := hex(threeFrames), [][]byte{hex("10010F"), hex("100100425945"), hex("1001130000")}
	for j := range len(stream) + 1 {
		for i := range j + 1 {
			if got, err := decode(stream[:i], stream[i:j], stream[j:]); err != nil || !slices.EqualFunc(got, want, bytes.Equal) {
				t.Fatalf("cut at %d and %d: got % X, %v", i, j, got, err)
			}
		}
	}
}

func TestLongestPacket(t *testing.T) {
	frame := xot.AppendFrame(nil, hex("20 01 00 00 41*4096"))
	if got, err := decode(frame); !bytes.HasPrefix(frame, hex("0000 1004 2001")) || err != nil || len(got) != 1 || len(got[0]) != 4100 {
		t.Errorf("header % X, %d packets, %v", frame[:4], len(got), err)
	}
}

func TestBadHeaderFailsWithoutWaitingForItsPacket(t *testing.T) {
	for _, header := range []string{"0000 FFFF", "0000 1005", "0000 0002", "0000 0000", "0001 0003", "0100 0003"} {
		stream := hex("0000 0003 100117" + header)
		for i := range stream {
			if got, err := decode(stream[:i], stream[i:]); len(got) != 1 || !errors.Is(err, xot.ErrFrame) {
				t.Errorf("%s cut at %d: %d packets, %v", header, i, len(got), err)
			}
		}
	}
}

func FuzzDecoder(f *testing.F) {
	f.Add(hex(threeFrames), uint8(5))
	f.Add(hex("0000 0003 100117 0000 FFFF 100100"), uint8(0))
	f.Fuzz(func(t *testing.T, stream []byte, size uint8) {
		want, wantErr := decode(stream)
		got, err := decode(slices.Collect(slices.Chunk(stream, int(size)+1))...)
		if !slices.EqualFunc(got, want, bytes.Equal) || (err == nil) != (wantErr == nil) {
			t.Errorf("in pieces: % X, %v; whole: % X, %v", got, err, want, wantErr)
		}
		var framed []byte
		for _, packet := range got {
			framed = xot.AppendFrame(framed, packet)
		}
		if !bytes.HasPrefix(stream, framed) {
			t.Errorf("the packets frame as % X", framed)
		}
	})
}
