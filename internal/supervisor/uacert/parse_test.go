package uacert

import (
	"bytes"
	"crypto"
	"crypto/rand"
	"crypto/sha256"
	"crypto/x509"
	"crypto/x509/pkix"
	"math/big"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const soundURI = "http://host-name/app-one"

// flawed returns a client's certificate from an authority, with some octets replaced before it was signed.
func flawed(t testing.TB, authority *x509.Certificate, sound, flaw string) []byte {
	uri, _ := url.Parse(soundURI)
	template := &x509.Certificate{
		SerialNumber: big.NewInt(0x71727374), Subject: pkix.Name{CommonName: "SCADA-1"}, NotBefore: now, NotAfter: now.AddDate(1, 0, 0),
		URIs: []*url.URL{uri}, DNSNames: []string{"muehle"},
	}
	der, err := x509.CreateCertificate(rand.Reader, template, authority, &client().Key.PublicKey, client().Key)
	require.NoError(t, err)
	c, err := x509.ParseCertificate(der)
	require.NoError(t, err)
	copy(c.RawTBSCertificate[bytes.Index(c.RawTBSCertificate, []byte(sound)):], flaw)
	digest := sha256.Sum256(c.RawTBSCertificate)
	signature, err := client().Key.Sign(rand.Reader, digest[:], crypto.SHA256)
	require.NoError(t, err)
	copy(c.Signature, signature)
	return der
}

func TestFlawedLabelsDoNotKeepAClientOut(t *testing.T) {
	authority := issue(t, "plant", true, nil)
	for _, test := range []struct{ sound, flaw, uri string }{
		{"qrst", "\xF1", soundURI},
		{"qrst", "\x00\x01", soundURI},
		{"host-name", "host name", "http://host name/app-one"},
		{"app-one", "app%one", "http://host-name/app%one"},
		{"app-one", "\u00e4p-one", "http://host-name/\u00e4p-one"},
		{"muehle", "m\u00fchle", soundURI},
		{"SCADA-1", "SCADA_1", soundURI},
	} {
		der := flawed(t, authority, test.sound, test.flaw)
		_, err := x509.ParseCertificate(der)
		require.Error(t, err, "%q is no flaw", test.flaw)
		chain, err := ParseChain(slices.Concat(der, authority.Raw))
		require.NoError(t, err, "%q", test.flaw)
		assert.Equal(t, der, chain[0].Raw)
		assert.True(t, HasURI(chain[0], test.uri) && !HasURI(chain[0], "urn:other"), test.uri)

		alone, file := Store(t.TempDir()), filepath.Join(t.TempDir(), "client.der")
		require.ErrorContains(t, check(alone, chain...), "not trusted")
		require.NoError(t, os.WriteFile(file, der, 0o600))
		_, err = alone.Trust(file)
		require.NoError(t, err)
		assert.NoError(t, check(alone, chain...))

		plant := Store(t.TempDir())
		require.NoError(t, plant.put(Trusted, authority))
		assert.NoError(t, check(plant, chain[0]), "its signature is checked as it was made")
		forged, err := parse(bytes.Replace(der, []byte("http:"), []byte("hxxp:"), 1))
		require.NoError(t, err)
		assert.Error(t, check(plant, forged), "what is masked is still signed")

		list, err := x509.CreateRevocationList(rand.Reader, &x509.RevocationList{
			Number: big.NewInt(1), RevokedCertificateEntries: []x509.RevocationListEntry{{SerialNumber: chain[0].SerialNumber, RevocationTime: now}},
		}, authority, client().Key)
		require.NoError(t, err)
		require.NoError(t, writeFile(plant.path("trusted/plant.crl"), list))
		assert.ErrorContains(t, check(plant, chain[0]), "revoked")
	}
	negative, err := parse(flawed(t, authority, "qrst", "\xFF\x00\x00\x00"))
	require.NoError(t, err)
	assert.EqualValues(t, -1<<24, negative.SerialNumber.Int64())
}

func TestFurtherHostsKeepTheKeyAndTheURI(t *testing.T) {
	s, further := Store(t.TempDir()), []string{"PLC", "gate.example", "192.0.2.7", "2001:db8::1"}
	first, err := s.Own(subject, now)
	require.NoError(t, err)
	require.Equal(t, []string{"gate.example", "2001:db8::1"}, first.Lacks(further))
	_, err = s.AddHosts(first, first.Lacks(further), now)
	require.NoError(t, err)
	second, err := s.Own(subject, now)
	require.NoError(t, err)
	assert.Empty(t, second.Lacks(further))
	assert.True(t, second.Key.Equal(first.Key) && HasURI(second.Certificate, "urn:client"))

	_, err = s.AddHosts(Own{issue(t, "client", false, issue(t, "plant", true, nil)), client().Key}, further, now)
	assert.ErrorIs(t, err, ErrIssued)
	assert.NoError(t, CheckHosts(further))
	for _, wrong := range []string{"", "gate:4840", "opc.tcp://gate", "m\u00fchle"} {
		assert.Error(t, CheckHosts([]string{wrong}), wrong)
	}
}

func FuzzParseChain(f *testing.F) {
	f.Add(flawed(f, client().Certificate, "qrst", "\xF1"))
	f.Fuzz(func(t *testing.T, der []byte) {
		given := bytes.Clone(der)
		if chain, err := ParseChain(der); err == nil {
			require.True(t, bytes.HasPrefix(der, chain[0].Raw))
		}
		require.True(t, bytes.Equal(given, der))
	})
}
