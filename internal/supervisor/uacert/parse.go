package uacert

import (
	"bytes"
	"crypto/x509"
	"errors"
	"math/big"
	"net"
	"net/url"
	"slices"
	"unicode/utf8"

	"golang.org/x/crypto/cryptobyte"
	"golang.org/x/crypto/cryptobyte/asn1"
)

const maxChainLength = 16

// The tags of a certificate's parts (RFC 5280, 4.1 and 4.2.1.6).
var (
	versionTag    = asn1.Tag(0).Constructed().ContextSpecific()
	extensionsTag = asn1.Tag(3).Constructed().ContextSpecific()
	emailTag      = asn1.Tag(1).ContextSpecific()
	hostTag       = asn1.Tag(2).ContextSpecific()
	uriTag        = asn1.Tag(6).ContextSpecific()
	addressTag    = asn1.Tag(7).ContextSpecific()
	ignoredTag    = asn1.Tag(8).ContextSpecific()

	alternativeNamesID = []byte{0x55, 0x1D, 0x11}
)

// ParseChain reads certificates that follow each other, of which there must be one at least.
func ParseChain(der []byte) (chain []*x509.Certificate, err error) {
	for rest := cryptobyte.String(der); len(chain) == 0 || !rest.Empty(); {
		var one cryptobyte.String
		if len(chain) == maxChainLength {
			return nil, errors.New("the chain has more than 16 certificates")
		}
		if !rest.ReadASN1Element(&one, asn1.SEQUENCE) {
			return nil, errors.New("it is not in DER or PEM form, or is cut short")
		}
		certificate, err := parse(one)
		if err != nil {
			return nil, err
		}
		chain = append(chain, certificate)
	}
	return chain, nil
}

// parse reads a certificate, also with the flaws in its labels that clients' tools make and
// Go refuses: in the serial number, the names and the alternative names. Its key, dates,
// uses and signature get no such allowance.
func parse(der []byte) (*x509.Certificate, error) {
	own := bytes.Clone(der)
	if certificate, err := x509.ParseCertificate(own); err == nil {
		return certificate, nil
	}
	var hidden labels
	hidden.mask(own)
	certificate, err := x509.ParseCertificate(own)
	if err != nil {
		return nil, err
	}
	// The raw fields are slices of own, so thumbprints and signatures are again of the true octets.
	copy(own, der)
	if !bytes.Equal(certificate.Raw, der) || !bytes.Contains(der, certificate.RawTBSCertificate) {
		return nil, errors.New("it has a flaw that cannot be allowed for")
	}
	certificate.SerialNumber, certificate.URIs = hidden.serial, hidden.uris
	return certificate, nil
}

// labels are what mask has hidden.
type labels struct {
	serial *big.Int
	uris   []*url.URL
}

// element is one DER value. Both slices are of the certificate's own octets.
type element struct {
	tag            asn1.Tag
	whole, content []byte
}

func elements(der cryptobyte.String) (all []element) {
	for {
		var e element
		var content cryptobyte.String
		start := der
		if !der.ReadAnyASN1(&content, &e.tag) {
			return all
		}
		e.whole, e.content = start[:len(start)-len(der)], content
		all = append(all, e)
	}
}

// inside returns the elements of the first one.
func inside(der []byte) []element {
	if all := elements(der); len(all) > 0 {
		return elements(all[0].content)
	}
	return nil
}

// mask overwrites the labels with harmless ones of the same length.
func (l *labels) mask(der []byte) {
	signed := inside(der)
	if len(signed) == 0 {
		return
	}
	fields := slices.DeleteFunc(elements(signed[0].content), func(e element) bool { return e.tag == versionTag })
	const serial, issuer, subject = 0, 2, 4
	if len(fields) <= subject || len(fields[serial].content) == 0 {
		return
	}
	number := fields[serial].content
	if l.serial = new(big.Int).SetBytes(number); number[0] >= 0x80 {
		l.serial.Sub(l.serial, new(big.Int).Lsh(big.NewInt(1), uint(8*len(number))))
	}
	number[0] = 1
	maskName(fields[issuer])
	maskName(fields[subject])
	if last := fields[len(fields)-1]; last.tag == extensionsTag {
		for _, extension := range inside(last.content) {
			if parts := elements(extension.content); len(parts) > 1 && bytes.Equal(parts[0].content, alternativeNamesID) {
				l.maskAlternativeNames(inside(parts[len(parts)-1].content))
			}
		}
	}
}

// maskName has texts with characters that their type forbids, such as an underscore, read as Latin-1.
func maskName(name element) {
	for _, set := range elements(name.content) {
		for _, attribute := range elements(set.content) {
			for _, e := range elements(attribute.content) {
				if e.tag == asn1.PrintableString || e.tag == asn1.IA5String || e.tag == asn1.UTF8String && !utf8.Valid(e.content) {
					e.whole[0] = byte(asn1.T61String)
				}
			}
		}
	}
}

func (l *labels) maskAlternativeNames(names []element) {
	for _, name := range names {
		switch name.tag {
		case uriTag:
			l.uris = append(l.uris, &url.URL{Opaque: string(name.content)})
			copy(name.content, bytes.Repeat([]byte("x"), len(name.content)))
		case hostTag, emailTag:
			if slices.ContainsFunc(name.content, func(b byte) bool { return b >= utf8.RuneSelf }) {
				name.whole[0] = byte(ignoredTag)
			}
		case addressTag:
			if len(name.content) != net.IPv4len && len(name.content) != net.IPv6len {
				name.whole[0] = byte(ignoredTag)
			}
		}
	}
}

// HasURI reports whether a certificate names an application.
func HasURI(c *x509.Certificate, uri string) bool {
	parsed, err := url.Parse(uri)
	return slices.ContainsFunc(c.URIs, func(u *url.URL) bool { return u.String() == uri || err == nil && u.String() == parsed.String() })
}
