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

func TestStatedSpeedPacesEveryProtocol(t *testing.T) {
	const raw = "connect: {protocol: Raw, host: h, port: 1}"
	for spec, want := range map[string]config.Terminal{
		raw:                             {Speed: 9600},
		raw + ", serial: {speed: 9600}": {Speed: 9600, LineSpeed: 9600},
		raw + ", serial: {speed: 300, pacing: true}":                 {Speed: 300, LineSpeed: 300},
		raw + ", serial: {speed: 300, pacing: false}":                {Speed: 300, LineSpeed: 300, Unpaced: true},
		"listen: {protocol: Telnet, port: 23}, serial: {speed: 300}": {Speed: 300, LineSpeed: 300},
		// Its Remote has the speed.
		"connect: {protocol: RFC2217, host: h, port: 1}, serial: {speed: 300}": {Speed: 300},
	} {
		n := newNamespace(t)
		n.apply("PADPort x: {" + spec + "}")
		got := n.compile().Ports[0].Terminal
		equal(t, spec, config.Terminal{Speed: got.Speed, LineSpeed: got.LineSpeed, Unpaced: got.Unpaced}, want)
	}
}
