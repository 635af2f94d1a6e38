package peertest

import (
	"crypto/ed25519"
	"encoding/pem"
	"strings"
	"testing"

	"golang.org/x/crypto/ssh"
)

// Key is an SSH key pair, in the forms that ssh-keygen writes.
type Key struct {
	Private []byte
	Public  string
}

// NewKey makes an Ed25519 key.
func NewKey(tb testing.TB) Key {
	tb.Helper()
	public, private, err := ed25519.GenerateKey(nil)
	check(tb, err)
	block, err := ssh.MarshalPrivateKey(private, "")
	check(tb, err)
	key, err := ssh.NewPublicKey(public)
	check(tb, err)
	return Key{pem.EncodeToMemory(block), strings.TrimSpace(string(ssh.MarshalAuthorizedKey(key)))}
}

func check(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}
