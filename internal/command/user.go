package command

import (
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/fplc-runtime/fplc/internal/supervisor/uauser"
	"github.com/fplc-runtime/fplc/internal/text/textfile"
)

func init() { subcommands = append(subcommands, newUserCommand) }

func newUserCommand() *cobra.Command {
	add := &cobra.Command{
		Use:   "add NAME [DIR]",
		Short: "Add a user, or give one a new role and password",
		Long: `Add a user, or give one a new role and password. The password is asked for on the
terminal, or is the first line of standard input. A running server sees the change at once.

An observer reads. An operator also acknowledges, clears latches, stops, restarts and
writes the variables that the project lists. An engineer also locks, unlocks and writes
block parameters.`,
		Example: "  fplc user add alice examples/press --role operator",
	}
	add.Flags().String("role", "observer", "observer, operator or engineer")
	return commandGroup("user", "Manage the users of the OPC UA server",
		onOPCUADir(add, 1, addUser),
		onOPCUADir(&cobra.Command{Use: "remove NAME [DIR]", Short: "Remove a user, and so end their sessions"}, 1, removeUser),
		onOPCUADir(&cobra.Command{Use: "list [DIR]", Short: "List the users and their roles"}, 0, listUsers))
}

func addUser(cmd *cobra.Command, args []string, dir string) error {
	var role uauser.Role
	if err := errors.Join(uauser.CheckName(args[0]), role.UnmarshalText([]byte(cmd.Flag("role").Value.String()))); err != nil {
		return err
	}
	password, err := readPassword(cmd)
	if err != nil {
		return err
	}
	replaced, err := uauser.Add(dir, args[0], role, password)
	switch {
	case err != nil:
		return err
	case replaced:
		fmt.Fprintf(cmd.OutOrStdout(), "%s has a new password, and is now an %s\n", args[0], role)
	default:
		fmt.Fprintf(cmd.OutOrStdout(), "added %s as an %s\n", args[0], role)
	}
	return nil
}

func readPassword(cmd *cobra.Command) (string, error) {
	if f, ok := cmd.InOrStdin().(*os.File); ok && term.IsTerminal(int(f.Fd())) {
		return askPassword(cmd, int(f.Fd()))
	}
	raw, err := io.ReadAll(io.LimitReader(cmd.InOrStdin(), 16*uauser.MaxPasswordSize))
	line, _, _ := strings.Cut(textfile.Decode(raw), "\n")
	return line, err
}

// askPassword asks twice, without echo. An interrupt leaves the terminal as it was.
func askPassword(cmd *cobra.Command, terminal int) (string, error) {
	state, err := term.MakeRaw(terminal)
	if err != nil {
		return "", err
	}
	defer func() { _ = term.Restore(terminal, state) }()
	prompt := term.NewTerminal(struct {
		io.Reader
		io.Writer
	}{cmd.InOrStdin(), cmd.ErrOrStderr()}, "")
	var answers [2]string
	for i, question := range []string{"Password: ", "Once more: "} {
		if answers[i], err = prompt.ReadPassword(question); err != nil {
			return "", errors.New("no password was given")
		}
	}
	if answers[0] != answers[1] {
		return "", errors.New("the two passwords differ")
	}
	return answers[0], nil
}

func removeUser(cmd *cobra.Command, args []string, dir string) error {
	if err := uauser.Remove(dir, args[0]); err != nil {
		return err
	}
	fmt.Fprintln(cmd.OutOrStdout(), "removed", args[0])
	return nil
}

func listUsers(cmd *cobra.Command, _ []string, dir string) error {
	users, err := uauser.Load(dir)
	if err != nil {
		return err
	}
	if len(users) == 0 {
		fmt.Fprintf(cmd.ErrOrStderr(), "%s has no users; 'fplc user add' adds one\n", dir)
	}
	table := tabwriter.NewWriter(cmd.OutOrStdout(), 0, 0, 2, ' ', 0)
	for _, user := range users {
		fmt.Fprintf(table, "%s\t%s\n", user.Name, user.Role)
	}
	return table.Flush()
}
