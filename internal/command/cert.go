package command

import (
	"errors"
	"fmt"
	"text/tabwriter"
	"time"

	"github.com/spf13/cobra"

	"github.com/fplc-runtime/fplc/internal/supervisor/uacert"
)

func init() { subcommands = append(subcommands, newCertCommand) }

func newCertCommand() *cobra.Command {
	return commandGroup("cert", "Manage the certificates of the OPC UA server's clients",
		onOPCUADir(&cobra.Command{Use: "list [DIR]", Short: "List the server's own, trusted and rejected certificates"}, 0, listCertificates),
		onOPCUADir(&cobra.Command{
			Use:   "trust THUMBPRINT-or-FILE [DIR]",
			Short: "Trust a client's certificate, or an authority's",
			Long: `Trust a certificate: a rejected one, by the first six or more digits of its thumbprint,
or the one in a DER or PEM file. Anyone can put any name on a certificate, so compare the
thumbprint with the one that the client shows. A running server sees the change at once.`,
			Example: "  fplc cert trust 3fa85f64 examples/press",
		}, 1, trustCertificate))
}

func listCertificates(cmd *cobra.Command, _ []string, dir string) (problems error) {
	table := tabwriter.NewWriter(cmd.OutOrStdout(), 0, 0, 2, ' ', 0)
	heading := "FOLDER\tTHUMBPRINT\tVALID UNTIL\tNAME\n"
	for _, folder := range []uacert.Folder{uacert.Server, uacert.Trusted, uacert.Issuers, uacert.Rejected} {
		entries, err := uacert.Store(dir).List(folder)
		problems = errors.Join(problems, err)
		for _, e := range entries {
			fmt.Fprintf(table, "%s%s\t%s\t%s\t%q\n", heading, folder, uacert.Thumbprint(e.Certificate), e.NotAfter.Format(time.DateOnly), e.Subject.CommonName)
			heading = ""
		}
	}
	if heading != "" {
		fmt.Fprintf(cmd.ErrOrStderr(), "%s has no certificates; the server makes its own when it first starts\n", dir)
	}
	return errors.Join(problems, table.Flush())
}

func trustCertificate(cmd *cobra.Command, args []string, dir string) error {
	certificate, err := uacert.Store(dir).Trust(args[0])
	if err != nil {
		return err
	}
	fmt.Fprintf(cmd.OutOrStdout(), "trusted %q (%s)\n", certificate.Subject.CommonName, uacert.Thumbprint(certificate))
	if time.Now().After(certificate.NotAfter) {
		fmt.Fprintf(cmd.ErrOrStderr(), "but it expired on %s, so its client is still turned away\n", certificate.NotAfter.Format(time.DateOnly))
	}
	return nil
}
