package link

import (
	"errors"
	"fmt"
	"net"
	"net/url"
	"strings"
)

var errForm = errors.New("it is not of the form udp://HOST:PORT, rtp://HOST:PORT or udp://SOURCE@GROUP:PORT")

// Address is where datagrams come from or go to.
type Address struct {
	*net.UDPAddr
	RTP bool
	// Source, if not nil, is the only sender of a multicast group that is listened to (RFC 4607).
	Source net.IP
}

// ParseAddress returns nil for a name that is no URL.
func ParseAddress(name string) (*Address, error) {
	scheme, rest, found := strings.Cut(name, "://")
	if !found || strings.Contains(scheme, "/") {
		return nil, nil
	}
	// Package url takes no IPv6 address before the @.
	source, host, found := strings.Cut(rest, "@")
	if !found {
		source, host = "", rest
	}
	u, err := url.Parse(scheme + "://" + host)
	if err != nil || u.Scheme != "udp" && u.Scheme != "rtp" || u.Port() == "" || u.RawQuery != "" || u.User != nil {
		return nil, errForm
	}
	a := &Address{RTP: u.Scheme == "rtp"}
	a.UDPAddr, err = net.ResolveUDPAddr("udp", u.Host)
	if err == nil && source != "" {
		err = a.setSource(strings.Trim(source, "[]"))
	}
	if err != nil {
		return nil, err
	}
	return a, nil
}

func (a *Address) setSource(host string) error {
	if !a.IP.IsMulticast() {
		return errors.New("a source can only be named for a multicast group")
	}
	source, err := net.ResolveUDPAddr(a.network(), net.JoinHostPort(host, "0"))
	if err != nil {
		return fmt.Errorf("the source must be an address of the same IP version as the group: %w", err)
	}
	if source.IP.IsMulticast() || source.IP.IsUnspecified() {
		return fmt.Errorf("the source %s is not the address of one host", host)
	}
	a.Source = source.IP
	return nil
}

// Feeds reports whether what is sent to a comes back to a socket that listens at in.
func (a *Address) Feeds(in *Address) bool {
	return a.Port == in.Port && (a.IP.Equal(in.IP) || a.IP.IsLoopback() && (in.IP == nil || in.IP.IsUnspecified()))
}

func (a *Address) isIPv4() bool { return a.IP.To4() != nil }

func (a *Address) network() string {
	if a.isIPv4() {
		return "udp4"
	}
	return "udp6"
}
