package dev.tailcut.live.server;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Proxy;
import java.net.ServerSocket;
import java.net.Socket;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.ThreadFactory;
import java.util.stream.Stream;

/**
 * The clients and backends of a {@link WarmUp}, on loopback. They write fixed bytes to blocking sockets and parse
 * nothing, so the compiler's time goes to the proxy's code, and what it learns there is not skewed by theirs.
 */
final class StandIns implements AutoCloseable {
    /** Enough for every event loop of a small host to have several, and for requests to overlap. */
    private static final int CLIENTS = 8;

    /** Far longer than a cold proxy takes to answer on a busy host. It only keeps a fault from hanging the start. */
    private static final Duration READ_TIMEOUT = Duration.ofSeconds(10);

    private static final String END_OF_HEAD = "\r\n\r\n";

    /** Ends each response's body, and occurs nowhere else. */
    private static final String END_OF_BODY = "\4";

    private static final String BROWSER = """
            Host: localhost\r
            User-Agent: Mozilla/5.0 (X11; Linux x86_64)\r
            Accept: text/html,*/*;q=0.8\r
            Accept-Encoding: gzip, br\r
            Connection: keep-alive\r
            """;

    /** What a client sends on one connection, each after the answer to the last. */
    private static final List<String> REQUESTS = List.of(
            "GET / HTTP/1.1\r\nHost: localhost\r\n\r\n",
            "GET /pages/12?view=full HTTP/1.1\r\n" + BROWSER + "\r\n",
            "GET /style.css HTTP/1.1\r\n" + BROWSER + "Cookie: theme=dark\r\n\r\n",
            "POST /form HTTP/1.1\r\n" + BROWSER + "Content-Length: 3\r\n\r\na=1",
            "GET / HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\n\r\n");

    /** What a backend answers on one connection, for a page and for the style sheet. Copies must agree in length. */
    private static final List<String> SMALL_RESPONSES = responses(1_000);

    private static final List<String> LARGE_RESPONSES = responses(20_000);

    private final ThreadFactory named = task -> new Thread(task, "tailcut-warm-up");
    private final ExecutorService clients = Executors.newFixedThreadPool(CLIENTS, named);
    private final ExecutorService backendThreads = Executors.newCachedThreadPool(named);
    private final List<ServerSocket> backends = new ArrayList<>();

    /** Starts a backend, and returns its address. Its connections last until the proxy closes them. */
    InetSocketAddress startBackend() throws IOException {
        var listener = new ServerSocket(0, 0, InetAddress.getLoopbackAddress());
        backends.add(listener);
        // Either task ends with an IOException when its socket closes, which is expected.
        backendThreads.submit(() -> {
            while (true) {
                Socket connection = listener.accept();
                backendThreads.submit(() -> answer(connection));
            }
        });
        return new InetSocketAddress(listener.getInetAddress(), listener.getLocalPort());
    }

    /** Makes so many connections to the proxy, a few at a time. Returns when all their requests are answered. */
    void visit(InetSocketAddress proxy, int connections) throws IOException, InterruptedException {
        Callable<Void> client = () -> ask(proxy, REQUESTS, END_OF_BODY);
        try {
            for (Future<Void> done : Stream.generate(() -> clients.submit(client))
                    .limit(connections)
                    .toList()) {
                done.get();
            }
        } catch (ExecutionException e) {
            throw new IOException(String.valueOf(e.getCause()), e);
        }
    }

    /** Asks without waiting. An admin port's first answer takes tens of milliseconds, to load the JDK's calendars. */
    void askIfReady(InetSocketAddress admin) {
        clients.submit(() -> ask(admin, List.of("GET /ready HTTP/1.1\r\nHost: localhost\r\n\r\n"), "ready\n"));
    }

    @Override
    public void close() throws IOException {
        clients.shutdownNow();
        backendThreads.shutdown();
        for (ServerSocket listener : backends) {
            listener.close();
        }
    }

    private static Void ask(InetSocketAddress server, List<String> requests, String endOfAnswer) throws IOException {
        try (var socket = new Socket(Proxy.NO_PROXY)) {
            socket.connect(server);
            socket.setSoTimeout((int) READ_TIMEOUT.toMillis());
            for (String request : requests) {
                socket.getOutputStream().write(request.getBytes(ISO_8859_1));
                readPast(endOfAnswer, socket);
            }
        }
        return null;
    }

    private static Void answer(Socket connection) throws IOException {
        try (connection) {
            for (int turn = 0; turn < SMALL_RESPONSES.size(); turn++) {
                boolean large = readPast(END_OF_HEAD, connection).contains("/style.css");
                String response = (large ? LARGE_RESPONSES : SMALL_RESPONSES).get(turn);
                connection.getOutputStream().write(response.getBytes(ISO_8859_1));
            }
        }
        return null;
    }

    /** Reads until the mark has come, and returns the last read. What follows the mark is dropped, now or later. */
    private static String readPast(String mark, Socket socket) throws IOException {
        var buffer = new byte[4096];
        String text = "";
        while (!text.contains(mark)) {
            int length = socket.getInputStream().read(buffer);
            if (length < 0) {
                throw new IOException("the connection closed early");
            }
            text = text.substring(Math.max(0, text.length() - mark.length()))
                    .concat(new String(buffer, 0, length, ISO_8859_1));
        }
        return text;
    }

    /** The last one closes its connection, which makes the proxy's dialling warm too. */
    private static List<String> responses(int length) {
        return List.of(
                sized("", length),
                sized("Cache-Control: max-age=60\r\n", length),
                "HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n%x\r\n%s\r\n0\r\n\r\n"
                        .formatted(length, body(length)),
                sized("", length),
                sized("", length),
                sized("Connection: close\r\n", length));
    }

    private static String body(int length) {
        return "a".repeat(length - 1) + END_OF_BODY;
    }

    private static String sized(String fields, int length) {
        return "HTTP/1.1 200 OK\r\nContent-Type: text/html\r\n" + fields + "Content-Length: " + length + END_OF_HEAD
                + body(length);
    }
}
