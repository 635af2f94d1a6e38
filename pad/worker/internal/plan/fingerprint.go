package plan

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
)

// Fingerprint stands for settings, so that they are compared by meaning.
type Fingerprint [sha256.Size]byte

func fingerprintOf(settings ...any) Fingerprint {
	data, err := json.Marshal(settings)
	if err != nil {
		panic(fmt.Sprintf("plan: settings hold more than plain data: %v", err))
	}
	return sha256.Sum256(data)
}
