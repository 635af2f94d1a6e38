package main

import "testing"

func TestFlagBreaks(t *testing.T) {
	program := files{"cmd/padd/main.go": `package main
import "github.com/spf13/cobra"
func main() {}
func newCommand() *cobra.Command {
	root, calls := &cobra.Command{Use: "padd"}, &cobra.Command{Use: "calls"}
	root.AddCommand(calls, &cobra.Command{Use: "clear"}, &cobra.Command{Use: "trace"})
	root.Flags().String("bind", "127.0.0.1", "")
	root.Flags().String("pool", "", "")
	root.Flags().String("level", "", "old help")
	calls.Flags().BoolP("watch", "w", false, "")
	calls.Flags().Int("limit", 0, "")
	calls.Flags().String("port", "", "")
	calls.Flags().String("output", "", "")
	return root
}
`}
	tryEdits(t, part{record: recordFlags, check: checkFlags}, program, program,
		edit{`"pool"`, `"pools"`, "padd --pool: removed"},
		edit{`"127.0.0.1"`, `""`, "padd --bind default"},
		edit{`"w"`, `"W"`, "padd calls --watch shorthand"},
		edit{`Int("limit"`, `Uint("limit"`, "padd calls --limit type"},
		edit{`Use: "clear"`, `Use: "end"`, "padd clear: removed"},
		edit{"return root", `calls.MarkFlagRequired("port"); return root`, "padd calls --port: newly required"},
		edit{from: `String("level", "", "old help")`, to: `StringP("level", "l", "", "new help")`},
		edit{from: `calls.Flags().String("output"`, to: `root.PersistentFlags().String("output"`},
		edit{from: `Use: "trace"`, to: `Use: "follow", Aliases: []string{"trace"}`},
	)
}
