package dev.tailcut.live.proxy;

import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.SocketTimeoutException;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;

/** A listening socket whose side of the conversation the test plays itself, so every ordering is the one it names. */
public final class RawBackend implements AutoCloseable {
    private final ServerSocket server;
    private final List<Wire> accepted = new CopyOnWriteArrayList<>();

    public RawBackend() throws IOException {
        this(0, 50);
    }

    RawBackend(int port, int backlog) throws IOException {
        this(new ServerSocket(port, backlog, InetAddress.getLoopbackAddress()));
    }

    RawBackend(ServerSocket server) {
        this.server = server;
    }

    public InetSocketAddress address() {
        return new InetSocketAddress(server.getInetAddress(), server.getLocalPort());
    }

    public Wire accept() throws IOException {
        return accept(20_000);
    }

    /** Accepts a connection and reads a request from it. */
    public Wire acceptRequest() throws IOException {
        Wire wire = accept();
        wire.read();
        return wire;
    }

    boolean hasNewConnection() throws IOException {
        try {
            return accept(50) != null;
        } catch (SocketTimeoutException none) {
            return false;
        }
    }

    @Override
    public void close() throws IOException {
        server.close();
        for (Wire wire : accepted) {
            wire.close();
        }
    }

    private Wire accept(int timeoutMillis) throws IOException {
        server.setSoTimeout(timeoutMillis);
        var wire = new Wire(server.accept());
        accepted.add(wire);
        return wire;
    }
}
