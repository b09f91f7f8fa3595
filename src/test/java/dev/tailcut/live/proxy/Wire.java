package dev.tailcut.live.proxy;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.BufferedInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.SocketException;
import java.nio.channels.Channels;
import java.nio.channels.SocketChannel;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;

/** One end of a socket, with just enough HTTP to show exactly what was on the wire. One character is one byte. */
public final class Wire implements AutoCloseable {
    private static final int TIMEOUT_MILLIS = 20_000;

    /** A message, whose trailers are among its fields. */
    public record Message(String firstLine, List<String> fields, String body) {
        public int status() {
            return Integer.parseInt(firstLine.split(" ")[1]);
        }

        public List<String> all(String name) {
            return fields.stream()
                    .filter(field -> field.regionMatches(true, 0, name + ":", 0, name.length() + 1))
                    .map(field -> field.substring(name.length() + 1).trim())
                    .toList();
        }

        public String field(String name) {
            return all(name).isEmpty() ? null : String.join(",", all(name));
        }

        public String target() {
            return firstLine.split(" ")[1];
        }
    }

    private final Socket socket;
    private final InputStream in;

    public Wire(Socket socket) throws IOException {
        this(socket, Duration.ofMillis(TIMEOUT_MILLIS));
    }

    public Wire(Socket socket, Duration timeLimit) throws IOException {
        this.socket = socket;
        socket.setSoTimeout((int) timeLimit.toMillis());
        socket.setTcpNoDelay(true);
        in = new BufferedInputStream(socket.getInputStream());
    }

    /** Takes one end of a Unix socket, which has no time limit of its own. */
    public Wire(SocketChannel unix) throws IOException {
        this(new Socket() {
            @Override
            public InputStream getInputStream() {
                return Channels.newInputStream(unix);
            }

            @Override
            public OutputStream getOutputStream() {
                return Channels.newOutputStream(unix);
            }

            @Override
            public void shutdownOutput() throws IOException {
                unix.shutdownOutput();
            }

            @Override
            public synchronized void close() throws IOException {
                unix.close();
                super.close();
            }
        });
    }

    public static Wire to(InetSocketAddress address) throws IOException {
        return new Wire(new Socket(address.getAddress(), address.getPort()));
    }

    public static String get(String target, String... fields) {
        return request("GET", target, fields);
    }

    public static String request(String method, String target, String... fields) {
        return head(method + " " + target + " HTTP/1.1\r\nHost: site.test", fields);
    }

    public static String response(int status, String body, String... fields) {
        return head("HTTP/1.1 " + status + " Reason\r\nContent-Length: " + body.length(), fields) + body;
    }

    public static String head(String firstLine, String... fields) {
        var head = new StringBuilder(firstLine).append("\r\n");
        for (String field : fields) {
            head.append(field).append("\r\n");
        }
        return head.append("\r\n").toString();
    }

    public static String chunk(String data) {
        return Integer.toHexString(data.length()) + "\r\n" + data + "\r\n";
    }

    public Wire send(String bytes) throws IOException {
        socket.getOutputStream().write(bytes.getBytes(ISO_8859_1));
        return this;
    }

    public Message readHead() throws IOException {
        String firstLine = readLine();
        return new Message(firstLine, readFields(), "");
    }

    /** A message with its body. A response without framing is read to the close. */
    public Message read() throws IOException {
        Message head = readHead();
        var fields = new ArrayList<>(head.fields());
        var body = new StringBuilder();
        if (head.field("Transfer-Encoding") != null) {
            for (String data = readChunk(); !data.isEmpty(); data = readChunk()) {
                body.append(data);
            }
            fields.addAll(readFields());
        } else if (head.field("Content-Length") != null) {
            body.append(readBytes(Integer.parseInt(head.field("Content-Length"))));
        } else if (head.firstLine().startsWith("HTTP/")) {
            body.append(readToEnd());
        }
        return new Message(head.firstLine(), fields, body.toString());
    }

    public String readChunk() throws IOException {
        String data = readBytes(Integer.parseInt(readLine(), 16));
        if (!data.isEmpty()) {
            readLine();
        }
        return data;
    }

    public String readBytes(int count) throws IOException {
        byte[] bytes = in.readNBytes(count);
        if (bytes.length < count) {
            throw new EOFException("closed after " + bytes.length + " of " + count + " bytes");
        }
        return new String(bytes, ISO_8859_1);
    }

    public String readToEnd() throws IOException {
        return new String(in.readAllBytes(), ISO_8859_1);
    }

    /** Waits for the peer to close or reset, and gives false if a byte comes instead. */
    public boolean closedByPeer() throws IOException {
        try {
            return in.read() < 0;
        } catch (SocketException reset) {
            return true;
        }
    }

    public void halfClose() throws IOException {
        socket.shutdownOutput();
    }

    public void reset() throws IOException {
        socket.setSoLinger(true, 0);
        socket.close();
    }

    @Override
    public void close() throws IOException {
        socket.close();
    }

    private List<String> readFields() throws IOException {
        var fields = new ArrayList<String>();
        for (String line = readLine(); !line.isEmpty(); line = readLine()) {
            fields.add(line);
        }
        return fields;
    }

    private String readLine() throws IOException {
        var line = new StringBuilder();
        for (int next = in.read(); next != '\n'; next = in.read()) {
            if (next < 0) {
                throw new EOFException("closed after '" + line + "'");
            }
            line.append((char) next);
        }
        if (line.isEmpty() || line.charAt(line.length() - 1) != '\r') {
            throw new IOException("a line without CRLF: " + line);
        }
        return line.substring(0, line.length() - 1);
    }
}
