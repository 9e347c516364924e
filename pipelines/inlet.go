package pipelines

import (
	"errors"
	"fmt"
	"io"
	"net"
	"net/url"
	"os"
	"slices"
	"strings"
	"syscall"
	"time"
)

// udpAddress returns nil for a name that is no URL.
func udpAddress(name string) (*net.UDPAddr, error) {
	if scheme, _, found := strings.Cut(name, "://"); !found || strings.Contains(scheme, "/") {
		return nil, nil
	}
	u, err := url.Parse(name)
	if err != nil || u.Scheme != "udp" || u.Port() == "" || u.RawQuery != "" {
		return nil, errors.New("it is not of the form udp://HOST:PORT")
	}
	return net.ResolveUDPAddr("udp", u.Host)
}

type arrival struct {
	data []byte
	at   time.Duration // since the inlet was opened
}

// inlet reads a transport stream on a goroutine of its own, so that a busy job loses no datagram.
type inlet struct {
	arrivals chan arrival
	err      error // set when arrivals is closed
	// live is a stream that cannot be read again, and timed one that arrives in real time.
	live, timed bool
	size        int64
	opened      time.Time

	source io.ReadCloser
	closed chan struct{}
}

func openInlet(name string) (*inlet, error) {
	in := &inlet{opened: time.Now(), closed: make(chan struct{}), live: true}
	address, err := udpAddress(name)
	backlog := 4
	switch {
	case err != nil:
		return nil, err
	case address != nil:
		in.timed, backlog = true, 1<<14 // datagrams: some seconds of a whole multiplex
		in.source, err = listen(address)
	case name == "-":
		in.source = io.NopCloser(os.Stdin)
	default:
		err = in.openFile(name)
	}
	if err != nil {
		return nil, err
	}
	in.arrivals = make(chan arrival, backlog)
	go in.read()
	return in, nil
}

func listen(address *net.UDPAddr) (conn *net.UDPConn, err error) {
	if address.IP.IsMulticast() {
		conn, err = net.ListenMulticastUDP("udp", nil, address)
	} else {
		conn, err = net.ListenUDP("udp", address)
	}
	var cause *os.SyscallError
	if errors.As(err, &cause) {
		return nil, fmt.Errorf("cannot listen there: %w", cause.Err)
	} else if err != nil {
		return nil, err
	}
	_ = conn.SetReadBuffer(8 << 20) // the system may grant less
	return conn, nil
}

func (in *inlet) openFile(name string) error {
	info, err := os.Stat(name)
	switch {
	case err != nil:
		return err
	case info.IsDir():
		return syscall.EISDIR
	case info.Mode().IsRegular():
		in.live, in.size = false, info.Size()
	}
	in.source, err = os.Open(name)
	return err
}

func (in *inlet) read() {
	defer close(in.arrivals)
	buffer := make([]byte, 1<<16)
	for {
		n, err := in.source.Read(buffer)
		select {
		case in.arrivals <- arrival{slices.Clone(buffer[:n]), time.Since(in.opened)}:
		case <-in.closed:
			return
		}
		if err != nil {
			if !errors.Is(err, io.EOF) && !errors.Is(err, net.ErrClosed) {
				in.err = err
			}
			return
		}
	}
}

// stop ends the arrivals of a socket.
func (in *inlet) stop() { _ = in.source.Close() } // it was only read

func (in *inlet) close() {
	close(in.closed)
	in.stop()
}
