// Package buildinfo tells a program which version of padpool it is.
package buildinfo

import (
	"runtime/debug"
	"strings"
)

// Version returns linked, which a release sets with -ldflags "-X main.version=...".
// Without one it returns the module version that the go command recorded, less
// its "v" so that both name a release alike, or else "dev".
func Version(linked string) string {
	if linked != "" {
		return linked
	}
	// A replaced module keeps the version of the code that it stands in for.
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Replace == nil {
		if version, ok := strings.CutPrefix(info.Main.Version, "v"); ok {
			return version
		}
	}
	return "dev"
}
