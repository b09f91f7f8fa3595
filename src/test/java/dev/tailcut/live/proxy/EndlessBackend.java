package dev.tailcut.live.proxy;

import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;

/**
 * A backend for any number of stalled streams. It sends without end for {@code /endless} and in a tunnel, never reads
 * the body of a POST, and answers any other request with an empty 200.
 */
public final class EndlessBackend implements AutoCloseable {
    static final String BLOCK = "x".repeat(1 << 16);

    private final ServerSocket server = new ServerSocket(0, 1_000, InetAddress.getLoopbackAddress());
    private final List<Socket> sockets = new CopyOnWriteArrayList<>();

    public EndlessBackend() throws IOException {
        ProxyHarness.inBackground(() -> {
            while (true) {
                Socket socket = server.accept();
                socket.setSendBufferSize(BLOCK.length());
                sockets.add(socket);
                ProxyHarness.inBackground(() -> serve(new Wire(socket)));
            }
        });
    }

    public InetSocketAddress address() {
        return new InetSocketAddress(server.getInetAddress(), server.getLocalPort());
    }

    /** Sends until the connection breaks. */
    static Wire flood(Wire wire) throws IOException {
        while (true) {
            wire.send(BLOCK);
        }
    }

    @Override
    public void close() throws IOException {
        server.close();
        for (Socket socket : sockets) {
            socket.close();
        }
    }

    private static Wire serve(Wire wire) throws IOException {
        while (true) {
            Wire.Message request = wire.readHead();
            if (request.firstLine().startsWith("POST")) {
                return wire;
            } else if (request.field("Upgrade") != null) {
                return flood(wire.send(Wire.head("HTTP/1.1 101 Go", "Upgrade: websocket", "Connection: Upgrade")));
            } else if (request.target().equals("/endless")) {
                return flood(wire.send(Wire.head("HTTP/1.1 200 OK", "Content-Length: " + (1L << 40))));
            }
            wire.send(Wire.response(200, ""));
        }
    }
}
