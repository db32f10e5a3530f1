package uacert

import (
	"cmp"
	"crypto/sha1"
	"crypto/x509"
	"encoding/hex"
	"encoding/pem"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/fplc-runtime/fplc/internal/text/textfile"
)

const (
	maxFileSize = 1 << 20
	// maxRejected keeps strangers from filling the disk. The oldest go first.
	maxRejected = 100
	// minPrefix is the least of a thumbprint that names a certificate.
	minPrefix = 6
)

// Folder is one of a store's folders.
type Folder string

// The folders.
const (
	Server Folder = "own"
	// Trusted holds clients, and authorities all of whose clients are trusted.
	Trusted Folder = "trusted"
	// Issuers holds authorities that only complete a chain.
	Issuers  Folder = "issuers"
	Rejected Folder = "rejected"
)

// Entry is a certificate in a folder.
type Entry struct {
	*x509.Certificate
	Path    string
	Written time.Time
}

// Thumbprint returns the SHA-1 hash by which OPC UA tools name a certificate.
func Thumbprint(c *x509.Certificate) string {
	sum := sha1.Sum(c.Raw)
	return hex.EncodeToString(sum[:])
}

// blocks returns the DER values in a file, which is DER or PEM.
func blocks(raw []byte) (values [][]byte) {
	for block, rest := pem.Decode([]byte(textfile.Decode(raw))); block != nil; block, rest = pem.Decode(rest) {
		values = append(values, block.Bytes)
	}
	if values == nil {
		return [][]byte{raw}
	}
	return values
}

func readCertificate(path string) (*x509.Certificate, error) {
	raw, err := textfile.ReadBytes(path, maxFileSize)
	if err != nil {
		return nil, err
	}
	for _, der := range blocks(raw) {
		chain, problem := ParseChain(der)
		if problem == nil {
			return chain[0], nil
		}
		err = cmp.Or(err, problem)
	}
	return nil, fmt.Errorf("%s holds no certificate that can be read: %w", path, err)
}

// contents is what a folder and those below it hold.
type contents struct {
	entries     []Entry
	revocations []*x509.RevocationList
	// problem is about files that could not be read, or revocation lists that could not be parsed.
	problem error
}

func (s Store) read(folder Folder) (c contents) {
	_ = filepath.WalkDir(s.path(string(folder))+string(filepath.Separator), func(path string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() && !strings.HasPrefix(entry.Name(), ".") {
			err = c.add(path)
		}
		if !errors.Is(err, fs.ErrNotExist) {
			c.problem = errors.Join(c.problem, err)
		}
		return nil
	})
	slices.SortStableFunc(c.entries, func(a, b Entry) int { return a.Written.Compare(b.Written) })
	return c
}

func (c *contents) add(path string) error {
	info, err := os.Stat(path)
	if err != nil || !info.Mode().IsRegular() {
		return err
	}
	raw, err := textfile.ReadBytes(path, maxFileSize)
	if err != nil {
		return err
	}
	for _, der := range blocks(raw) {
		if certificate, err := parse(der); err == nil {
			c.entries = append(c.entries, Entry{certificate, path, info.ModTime()})
		} else if list, err := x509.ParseRevocationList(der); err == nil {
			c.revocations = append(c.revocations, list)
		} else if strings.EqualFold(filepath.Ext(path), ".crl") {
			return fmt.Errorf("%s: %w", path, err)
		}
	}
	return nil
}

func (c contents) has(certificate *x509.Certificate) bool {
	return slices.ContainsFunc(c.entries, func(e Entry) bool { return e.Equal(certificate) })
}

// List returns the certificates in a folder, oldest first, even if some file is unreadable.
func (s Store) List(folder Folder) ([]Entry, error) {
	c := s.read(folder)
	return c.entries, c.problem
}

// Check says why a client is not to be trusted. chain is its certificate and then
// any issuers that it sent. An unknown client is put into the rejected folder.
// The empty Store trusts any valid certificate.
func (s Store) Check(chain []*x509.Certificate, now time.Time) error {
	client := chain[0]
	name := fmt.Sprintf("the certificate of %q", client.Subject.CommonName)
	switch {
	case now.Before(client.NotBefore) || now.After(client.NotAfter):
		return fmt.Errorf("%s is valid only from %s to %s", name, client.NotBefore.Format(time.DateTime), client.NotAfter.Format(time.DateTime))
	case client.KeyUsage != 0 && client.KeyUsage&x509.KeyUsageDigitalSignature == 0:
		return fmt.Errorf("%s is not meant for signing messages", name)
	case s == "":
		return nil
	}
	trusted, issuers := s.read(Trusted), s.read(Issuers)
	// An unreadable file may be the list that revokes this client.
	if err := errors.Join(trusted.problem, issuers.problem); err != nil {
		return err
	}
	path := pathToAuthority(chain, trusted, issuers, now)
	if isRevoked(path, slices.Concat(trusted.revocations, issuers.revocations)) {
		return fmt.Errorf("%s is revoked", name)
	}
	if trusted.has(client) || slices.ContainsFunc(path, trusted.has) {
		return nil
	}
	return errors.Join(fmt.Errorf("%s is not trusted; to trust it, run: fplc cert trust %s", name, Thumbprint(client)[:16]), s.reject(client))
}

// pathToAuthority returns the client's certificate and its issuers up to a known root, or nil.
func pathToAuthority(chain []*x509.Certificate, trusted, issuers contents, now time.Time) []*x509.Certificate {
	options := x509.VerifyOptions{
		Roots: x509.NewCertPool(), Intermediates: x509.NewCertPool(),
		CurrentTime: now, KeyUsages: []x509.ExtKeyUsage{x509.ExtKeyUsageAny},
	}
	for _, known := range slices.Concat(trusted.entries, issuers.entries) {
		// Some clients mark their own certificate as an authority's. Trusting one must not trust what it signs.
		if known.IsCA && len(known.URIs) == 0 {
			options.Roots.AddCert(known.Certificate)
			options.Intermediates.AddCert(known.Certificate)
		}
	}
	for _, sent := range chain[1:] {
		options.Intermediates.AddCert(sent)
	}
	paths, err := chain[0].Verify(options)
	if err != nil {
		return nil
	}
	return slices.MaxFunc(paths, func(a, b []*x509.Certificate) int { return len(a) - len(b) })
}

func isRevoked(path []*x509.Certificate, lists []*x509.RevocationList) bool {
	for i := 1; i < len(path); i++ {
		names := func(e x509.RevocationListEntry) bool { return e.SerialNumber.Cmp(path[i-1].SerialNumber) == 0 }
		for _, list := range lists {
			if slices.ContainsFunc(list.RevokedCertificateEntries, names) && list.CheckSignatureFrom(path[i]) == nil {
				return true
			}
		}
	}
	return false
}

func (s Store) reject(client *x509.Certificate) error {
	rejected := s.read(Rejected)
	if rejected.has(client) {
		return nil
	}
	for _, old := range rejected.entries[:max(0, len(rejected.entries)-maxRejected+1)] {
		os.Remove(old.Path)
	}
	return s.put(Rejected, client)
}

func (s Store) put(folder Folder, c *x509.Certificate) error {
	return writeFile(filepath.Join(s.path(string(folder)), Thumbprint(c)+".der"), c.Raw)
}

// Trust trusts the certificate in a file, or the one whose thumbprint begins as given.
func (s Store) Trust(fileOrThumbprint string) (*x509.Certificate, error) {
	rejected := s.read(Rejected).entries
	certificate, err := find(fileOrThumbprint, slices.Concat(rejected, s.read(Trusted).entries))
	if err != nil {
		return nil, err
	}
	if err := s.put(Trusted, certificate); err != nil {
		return nil, err
	}
	for _, entry := range rejected {
		if entry.Equal(certificate) {
			err = errors.Join(err, os.Remove(entry.Path))
		}
	}
	return certificate, err
}

func find(fileOrThumbprint string, among []Entry) (found *x509.Certificate, err error) {
	if _, err := os.Stat(fileOrThumbprint); err == nil {
		return readCertificate(fileOrThumbprint)
	}
	prefix := strings.ToLower(strings.NewReplacer(":", "", " ", "").Replace(fileOrThumbprint))
	for _, entry := range among {
		if len(prefix) < minPrefix || !strings.HasPrefix(Thumbprint(entry.Certificate), prefix) {
			continue
		}
		if found != nil && !found.Equal(entry.Certificate) {
			return nil, fmt.Errorf("several thumbprints begin with %s; give more of it", prefix)
		}
		found = entry.Certificate
	}
	if found == nil {
		return nil, fmt.Errorf("%q is neither a file nor the first %d or more digits of a rejected certificate's thumbprint; see 'fplc cert list'", fileOrThumbprint, minPrefix)
	}
	return found, nil
}
