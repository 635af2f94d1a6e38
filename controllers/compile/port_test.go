package compile_test

import (
	"testing"

	"github.com/padpool/padpool/pad/config"
)

func TestSSHLineKnowsItsSpeed(t *testing.T) {
	n := newNamespace(t)
	n.secret("s", config.Secret{"username": []byte("a"), "password": []byte("b")})
	n.apply(`PADPort x: {serial: {speed: 1200}, connect: {protocol: SSH, host: h, port: 22, credentialsSecretName: s, ssh: {hostKeys: ["` + hostKeyPin + `"]}}}`)
	equal(t, "the speed", n.compile().Ports[0].Connect.Remote.Serial.Speed, 1200)
}
