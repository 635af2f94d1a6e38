// Package link is the contract between the operator and its workers: the
// Secrets that carry a pool's snapshot, grants and identity to them, and the
// stream that carries their reports back. The two sides may be of different
// releases, so what is here can be added to but not changed.
package link

import (
	"bytes"
	"compress/gzip"
	"encoding/json"
	"fmt"
	"io"

	"github.com/padpool/padpool/pad/config"
)

// The TCP ports that a worker pod keeps for itself. No resource may listen on
// them, and no Service offers them.
const (
	HTTPPort   = 8080 // metrics and probes
	ReportPort = 8443 // reports to the operator
	HopPort    = 8444 // calls relayed between workers
	ActionPort = 8445 // the plugin's actions, on loopback only
)

// The environment of a worker pod.
const (
	EnvNamespace = "POD_NAMESPACE"
	EnvPodUID    = "POD_UID"
	EnvPool      = "PADPOOL_NAME"
	EnvPoolUID   = "PADPOOL_UID"
	// EnvDrainLimit is the longest drain that the pod's grace period allows.
	EnvDrainLimit = "PADPOOL_DRAIN_LIMIT"
)

// The volumes of a worker pod.
const (
	// IdentityDir holds the identity Secret, a file to a key.
	IdentityDir = "/var/run/padpool/identity"
	// StateDir is in memory, and outlives the container but not the pod.
	StateDir = "/var/run/padpool/state"
)

// The keys of the snapshot and grants Secrets.
const (
	KeySnapshot = "snapshot.json.gz"
	KeyGrants   = "grants.json.gz"
)

// SnapshotSecret names the Secret that holds a pool's snapshot.
func SnapshotSecret(pool string) string { return pool + "-padd-snapshot" }

// GrantsSecret names the Secret that holds a pool's grants.
func GrantsSecret(pool string) string { return pool + "-padd-grants" }

// IdentitySecret names the Secret that holds a pool's identity.
func IdentitySecret(pool string) string { return pool + "-padd-identity" }

// maxMessage bounds a decoded set of grants, and a report.
const maxMessage = 64 << 20

// EncodeGrants returns the stored form: JSON, compressed with gzip.
func EncodeGrants(g config.Grants) []byte {
	var buf bytes.Buffer
	zw := gzip.NewWriter(&buf)
	_ = json.NewEncoder(zw).Encode(g) // plain data, into memory
	_ = zw.Close()
	return buf.Bytes()
}

// DecodeGrants reads what EncodeGrants wrote.
func DecodeGrants(stored []byte) (config.Grants, error) {
	zr, err := gzip.NewReader(bytes.NewReader(stored))
	if err != nil {
		return config.Grants{}, fmt.Errorf("grants: %w", err)
	}
	data, err := io.ReadAll(io.LimitReader(zr, maxMessage))
	if err != nil {
		return config.Grants{}, fmt.Errorf("grants: %w", err)
	}
	var g config.Grants
	if err := json.Unmarshal(data, &g); err != nil {
		return config.Grants{}, fmt.Errorf("grants: %w", err)
	}
	return g, nil
}
