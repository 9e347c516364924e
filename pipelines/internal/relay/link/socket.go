// Package link carries a live transport stream in and out: sockets, RTP and pacing.
package link

import (
	"cmp"
	"errors"
	"fmt"
	"net"
	"os"
	"strings"

	"golang.org/x/net/ipv4"
	"golang.org/x/net/ipv6"
	"golang.org/x/sys/unix"
)

// Options are those of the sockets. The zero value leaves all to the system.
type Options struct {
	// TTL is how many routers a datagram may pass.
	TTL int
	// Interface is where groups are joined and sent to.
	Interface *net.Interface
}

// FindInterface takes the name of a network interface, or one of its addresses.
func FindInterface(name string) (*net.Interface, error) {
	all, err := net.Interfaces()
	if err != nil {
		return nil, err
	}
	var names []string
	for _, candidate := range all {
		found := candidate.Name == name
		addresses, _ := candidate.Addrs() // it can still be found by name
		for _, address := range addresses {
			network, ok := address.(*net.IPNet)
			found = found || ok && network.IP.Equal(net.ParseIP(name))
		}
		if found {
			return &candidate, nil
		}
		names = append(names, candidate.Name)
	}
	return nil, fmt.Errorf("there is no network interface %q, only %s", name, strings.Join(names, ", "))
}

func control(conn *net.UDPConn, use func(socket int) error) error {
	raw, err := conn.SyscallConn()
	if err != nil {
		return err
	}
	var useErr error
	err = raw.Control(func(socket uintptr) { useErr = use(int(socket)) })
	return errors.Join(err, useErr)
}

func (o Options) listen(at *Address) (*net.UDPConn, error) {
	conn, err := o.openListening(at)
	var cause *os.SyscallError
	if errors.As(err, &cause) {
		return nil, fmt.Errorf("cannot listen there: %w", cause.Err)
	} else if err != nil {
		return nil, err
	}
	_ = conn.SetReadBuffer(8 << 20) // the system may grant less
	return conn, nil
}

func (o Options) openListening(at *Address) (*net.UDPConn, error) {
	if !at.IP.IsMulticast() {
		return net.ListenUDP("udp", at.UDPAddr)
	}
	conn, err := net.ListenUDP(at.network(), at.UDPAddr) // which binds the port alone, and shares it
	if err != nil {
		return nil, err
	}
	if err := cmp.Or(receiveOwnGroupsOnly(conn, at.isIPv4()), o.join(conn, at)); err != nil {
		return nil, errors.Join(err, conn.Close())
	}
	return conn, nil
}

// join makes a socket a member of a group, for one source or for any.
func (o Options) join(conn *net.UDPConn, group *Address) error {
	var member interface {
		JoinGroup(on *net.Interface, group net.Addr) error
		JoinSourceSpecificGroup(on *net.Interface, group, source net.Addr) error
	} = ipv6.NewPacketConn(conn)
	if group.isIPv4() {
		member = ipv4.NewPacketConn(conn)
	}
	if group.Source == nil {
		return member.JoinGroup(o.Interface, group.UDPAddr)
	}
	return member.JoinSourceSpecificGroup(o.Interface, group.UDPAddr, &net.UDPAddr{IP: group.Source})
}

// receiveOwnGroupsOnly stops Linux from handing a socket every group on its port
// that any program of the host has joined, which could be our own output.
func receiveOwnGroupsOnly(conn *net.UDPConn, isIPv4 bool) error {
	return control(conn, func(socket int) error {
		if isIPv4 {
			return unix.SetsockoptInt(socket, unix.IPPROTO_IP, unix.IP_MULTICAST_ALL, 0)
		}
		return unix.SetsockoptInt(socket, unix.IPPROTO_IPV6, unix.IPV6_MULTICAST_ALL, 0)
	})
}

// openSending returns a socket that is not connected, as that would fail while nobody listens.
func (o Options) openSending(to *Address) (*net.UDPConn, error) {
	if to.IP == nil {
		return nil, errors.New("it names no host to send to")
	}
	if to.Source != nil {
		return nil, errors.New("only an input can name a source: --interface says where an output is sent from")
	}
	conn, err := net.ListenUDP(to.network(), nil)
	if err != nil {
		return nil, err
	}
	if err := control(conn, func(socket int) error { return o.apply(socket, to.isIPv4()) }); err != nil {
		return nil, errors.Join(err, conn.Close())
	}
	return conn, nil
}

func (o Options) apply(socket int, isIPv4 bool) (err error) {
	level, unicast, multicast := unix.IPPROTO_IPV6, unix.IPV6_UNICAST_HOPS, unix.IPV6_MULTICAST_HOPS
	if isIPv4 {
		level, unicast, multicast = unix.IPPROTO_IP, unix.IP_TTL, unix.IP_MULTICAST_TTL
	}
	if o.TTL > 0 {
		err = errors.Join(unix.SetsockoptInt(socket, level, unicast, o.TTL), unix.SetsockoptInt(socket, level, multicast, o.TTL))
	}
	switch {
	case err != nil || o.Interface == nil:
		return err
	case isIPv4:
		request := &unix.IPMreqn{Address: firstIPv4(o.Interface), Ifindex: int32(o.Interface.Index)}
		return unix.SetsockoptIPMreqn(socket, level, unix.IP_MULTICAST_IF, request)
	}
	return unix.SetsockoptInt(socket, level, unix.IPV6_MULTICAST_IF, o.Interface.Index)
}

// firstIPv4 is the address that datagrams then come from, or zeros to let the system choose.
func firstIPv4(of *net.Interface) (ip [4]byte) {
	addresses, _ := of.Addrs() // the index is enough
	for _, address := range addresses {
		if network, ok := address.(*net.IPNet); ok && network.IP.To4() != nil {
			return [4]byte(network.IP.To4())
		}
	}
	return ip
}
