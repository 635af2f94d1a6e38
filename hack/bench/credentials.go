//go:build linux

package main

import (
	"crypto/ecdsa"
	"crypto/ed25519"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"encoding/json"
	"encoding/pem"
	"errors"
	"os"
	"path/filepath"
	"time"

	"golang.org/x/crypto/ssh"
)

// sshUser and tlsName are who logs in, and whom the certificate names.
const sshUser, tlsName = "bench", "bench.invalid"

// newTLS makes a certificate, writes it as a Secret in dir, and returns a client that trusts it alone.
func newTLS(dir string) (*tls.Config, error) {
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	if err != nil {
		return nil, err
	}
	template := &x509.Certificate{DNSNames: []string{tlsName}, NotAfter: time.Now().Add(24 * time.Hour)}
	der, err1 := x509.CreateCertificate(rand.Reader, template, template, key.Public(), key)
	private, err2 := encodeKey(key)
	if err := errors.Join(err1, err2); err != nil {
		return nil, err
	}
	certificate := pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: der})
	client := &tls.Config{ServerName: tlsName, RootCAs: x509.NewCertPool()}
	client.RootCAs.AppendCertsFromPEM(certificate)
	return client, writeSecret(dir, "tls", map[string][]byte{"tls.crt": certificate, "tls.key": private})
}

// newSSH makes keys for a host and a user, writes them as Secrets in dir, and returns that user's client.
func newSSH(dir string) (*ssh.ClientConfig, error) {
	host, hostKey, err1 := newSSHKey()
	user, _, err2 := newSSHKey()
	if err := errors.Join(err1, err2); err != nil {
		return nil, err
	}
	client := &ssh.ClientConfig{User: sshUser, Auth: []ssh.AuthMethod{ssh.PublicKeys(user)}, HostKeyCallback: ssh.FixedHostKey(host.PublicKey())}
	return client, errors.Join(
		writeSecret(dir, "ssh-host", map[string][]byte{"ssh-privatekey": hostKey}),
		writeSecret(dir, "ssh-users", map[string][]byte{sshUser + ".authorized_keys": ssh.MarshalAuthorizedKey(user.PublicKey())}))
}

func newSSHKey() (signer ssh.Signer, encoded []byte, err error) {
	_, key, err := ed25519.GenerateKey(rand.Reader)
	if err != nil {
		return nil, nil, err
	}
	signer, err1 := ssh.NewSignerFromKey(key)
	encoded, err2 := encodeKey(key)
	return signer, encoded, errors.Join(err1, err2)
}

func encodeKey(key any) ([]byte, error) {
	der, err := x509.MarshalPKCS8PrivateKey(key)
	return pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: der}), err
}

func writeSecret(dir, name string, data map[string][]byte) error {
	manifest, err := json.Marshal(map[string]any{
		"apiVersion": "v1",
		"kind":       "Secret",
		"metadata":   map[string]any{"name": name, "labels": map[string]string{"padpool.io/use": "true"}},
		"data":       data,
	})
	if err != nil {
		return err
	}
	return os.WriteFile(filepath.Join(dir, name+".json"), manifest, 0o600)
}
