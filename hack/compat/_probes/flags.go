// This file is added to a program, which then prints its commands and their
// flags in place of running. Its one argument is the program's name.
package main

import (
	"encoding/json"
	"os"
	"reflect"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

func init() {
	// Programs and releases differ in whether newCommand takes pointers to fill in.
	constructor := reflect.ValueOf(newCommand)
	var args []reflect.Value
	for in := range constructor.Type().Ins() {
		args = append(args, reflect.New(in.Elem()))
	}
	root := constructor.Call(args)[0].Interface().(*cobra.Command)
	root.InitDefaultVersionFlag()
	root.InitDefaultCompletionCmd()

	commands := map[string]map[string]any{}
	var visit func(words string, cmd *cobra.Command)
	visit = func(words string, cmd *cobra.Command) {
		commands[words] = map[string]any{}
		add := func(f *pflag.Flag) {
			commands[words][f.Name] = map[string]any{
				"Type": f.Value.Type(), "Default": f.DefValue, "Shorthand": f.Shorthand, "Bare": f.NoOptDefVal,
				"Required": f.Annotations[cobra.BashCompOneRequiredFlag] != nil,
			}
		}
		cmd.InheritedFlags().VisitAll(add)
		cmd.LocalFlags().VisitAll(add)
		for _, sub := range cmd.Commands() {
			if sub.Name() == "completion" { // its subcommands are cobra's own
				commands[words+" completion"] = map[string]any{}
				continue
			}
			for _, name := range append([]string{sub.Name()}, sub.Aliases...) {
				visit(words+" "+name, sub)
			}
		}
	}
	visit(os.Args[1], root)
	cobra.CheckErr(json.NewEncoder(os.Stdout).Encode(commands))
	os.Exit(0)
}
