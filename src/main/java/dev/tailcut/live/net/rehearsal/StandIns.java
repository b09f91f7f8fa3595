package dev.tailcut.live.net.rehearsal;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.util.concurrent.TimeUnit.MILLISECONDS;

import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.locks.LockSupport;
import javax.net.SocketFactory;

/**
 * The clients and backends of a rehearsal, on loopback. They write fixed bytes to blocking sockets and parse
 * nothing, so the compiler's time goes to the proxy's code, and what it learns there is not skewed by theirs.
 */
public final class StandIns implements AutoCloseable {
    /** Enough for every event loop of a small host to have several, and for requests to overlap. */
    private static final int CLIENTS = 8;

    /** Far longer than a cold proxy takes to answer on a busy host. It only keeps a fault from hanging the start. */
    private static final Duration READ_TIMEOUT = Duration.ofSeconds(10);

    private static final String END_OF_HEAD = "\r\n\r\n";

    /** Ends each response's body, and occurs nowhere else. */
    private static final String END_OF_BODY = "</html>";

    /** What a backend answers on one connection, by the request's path. Copies must agree in status and length. */
    private static final List<String> PAGE = responses("200 OK", 1_000);

    private static final List<String> STYLE_SHEET = responses("200 OK", 20_000);
    private static final List<String> MISSING = responses("404 Not Found", 100);

    /** One answer in this many is late, by enough for a hedge to be sent. */
    private static final int LATE_ONE_IN = 40;

    private static final long LATE_NANOS = MILLISECONDS.toNanos(4);

    private final ThreadFactory named = task -> new Thread(task, "tailcut-warm-up");
    private final ExecutorService clients = Executors.newFixedThreadPool(CLIENTS, named);
    private final ExecutorService backendThreads = Executors.newCachedThreadPool(named);
    private final List<ServerSocket> backends = new ArrayList<>();

    /** Starts a backend, and returns its address. Its connections last until the proxy closes them. */
    public InetSocketAddress startBackend() throws IOException {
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

    /** Makes a connection to the proxy for each script, a few at a time. Returns when all are answered. */
    public void visit(InetSocketAddress proxy, List<Script> scripts) throws IOException, InterruptedException {
        try {
            for (Future<Void> done : scripts.stream()
                    .map(script -> clients.submit(() -> ask(proxy, script, END_OF_BODY)))
                    .toList()) {
                done.get();
            }
        } catch (ExecutionException e) {
            throw new IOException(String.valueOf(e.getCause()), e);
        }
    }

    /** Asks without waiting. An admin port's first answer takes tens of milliseconds, to load the JDK's calendars. */
    public void askIfReady(InetSocketAddress admin) {
        clients.submit(() -> ask(
                admin,
                new Script(SocketFactory.getDefault(), List.of("GET /ready HTTP/1.1\r\nHost: localhost\r\n\r\n")),
                "ready\n"));
    }

    @Override
    public void close() throws IOException {
        clients.shutdownNow();
        backendThreads.shutdown();
        for (ServerSocket listener : backends) {
            listener.close();
        }
    }

    private static Void ask(InetSocketAddress server, Script script, String endOfAnswer) throws IOException {
        try (var socket = script.sockets().createSocket()) {
            socket.setTcpNoDelay(true);
            socket.connect(server);
            socket.setSoTimeout((int) READ_TIMEOUT.toMillis());
            for (String request : script.messages()) {
                socket.getOutputStream().write(request.getBytes(ISO_8859_1));
                readPast(endOfAnswer, socket);
            }
        }
        return null;
    }

    private static Void answer(Socket connection) throws IOException {
        try (connection) {
            for (int turn = 0; turn < PAGE.size(); turn++) {
                String head = readPast(END_OF_HEAD, connection);
                String response = (head.contains("/style.css")
                                ? STYLE_SHEET
                                : head.contains("/Missing") ? MISSING : PAGE)
                        .get(turn);
                if (ThreadLocalRandom.current().nextInt(LATE_ONE_IN) == 0) {
                    LockSupport.parkNanos(LATE_NANOS);
                }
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
    private static List<String> responses(String status, int length) {
        String head = "HTTP/1.1 " + status + "\r\nContent-Type: text/html\r\n";
        String body = "a".repeat(length - END_OF_BODY.length()) + END_OF_BODY;
        String sized = "Content-Length: " + length + END_OF_HEAD + body;
        return List.of(
                head + sized,
                head + "Cache-Control: max-age=60\r\n" + sized,
                head + "Transfer-Encoding: chunked\r\n\r\n%x\r\n%s\r\n0\r\n\r\n".formatted(length, body),
                head + "Connection: keep-alive\r\nKeep-Alive: timeout=5\r\n" + sized,
                head + sized,
                head + "Connection: close\r\n" + sized);
    }
}
