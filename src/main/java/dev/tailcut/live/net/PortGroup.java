package dev.tailcut.live.net;

import io.netty.channel.ChannelException;
import io.netty.channel.epoll.Epoll;
import io.netty.channel.unix.Buffer;
import io.netty.channel.unix.Socket;
import java.io.IOException;
import java.lang.ref.Reference;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;

/**
 * The sockets that listen on one address with SO_REUSEPORT, as Linux lets one of them control the group (socket(7)).
 * Linux numbers them from 0 as they join, and normally picks one for each new connection by a hash.
 */
final class PortGroup {
    // From the kernel's asm-generic/socket.h, linux/tcp.h and linux/bpf_common.h.
    private static final int SOL_SOCKET = 1;
    private static final int SO_ACCEPTCONN = 30;
    private static final int SO_ATTACH_REUSEPORT_CBPF = 51;
    private static final int SOL_TCP = 6;
    private static final int TCP_INFO = 11;
    private static final short BPF_RETURN_CONSTANT = 6;

    /** The place in tcp_info of tcpi_unacked, which for a listener is the length of its queue. */
    private static final int QUEUE_LENGTH_AT = 24;

    /** A number that no member has, which leaves the choice to the hash. */
    static final int ANY_MEMBER = Integer.MAX_VALUE;

    private final Socket own;

    private PortGroup(Socket own) {
        this.own = own;
    }

    /** Finds this process's listener among its descriptors, since an NIO channel does not tell its own. */
    static PortGroup at(InetSocketAddress local) throws IOException {
        if (!Epoll.isAvailable()) {
            throw new IOException("it needs Linux and Netty's native library");
        }
        try (Stream<Path> descriptors = Files.list(Path.of("/proc/self/fd"))) {
            return descriptors
                    .map(link -> Integer.parseInt(link.getFileName().toString()))
                    .filter(descriptor -> listensAt(descriptor, local))
                    .findFirst()
                    .map(descriptor -> new PortGroup(new Socket(descriptor)))
                    .orElseThrow(() -> new IOException("no socket listens there"));
        }
    }

    /** Sends all new connections to one member. This outlasts the socket that asked for it. */
    void steerTo(int member) throws IOException {
        // A struct sock_filter, and a struct sock_fprog that points to it.
        ByteBuffer instruction = struct(8).putShort(0, BPF_RETURN_CONSTANT).putInt(4, member);
        ByteBuffer program = struct(16).putShort(0, (short) 1).putLong(8, Buffer.memoryAddress(instruction));
        try {
            own.setRawOpt(SOL_SOCKET, SO_ATTACH_REUSEPORT_CBPF, program);
        } finally {
            Reference.reachabilityFence(instruction);
        }
    }

    /** The connections that the kernel has given this process's listener, and that it has yet to accept. */
    int queued() throws IOException {
        ByteBuffer info = struct(QUEUE_LENGTH_AT + Integer.BYTES);
        own.getRawOpt(SOL_TCP, TCP_INFO, info);
        return info.getInt(QUEUE_LENGTH_AT);
    }

    private static ByteBuffer struct(int bytes) {
        return ByteBuffer.allocateDirect(bytes).order(ByteOrder.nativeOrder());
    }

    private static boolean listensAt(int descriptor, InetSocketAddress local) {
        try {
            var socket = new Socket(descriptor);
            return socket.getIntOpt(SOL_SOCKET, SO_ACCEPTCONN) != 0 && local.equals(socket.localAddress());
        } catch (IOException | ChannelException notASocket) {
            return false;
        }
    }
}
