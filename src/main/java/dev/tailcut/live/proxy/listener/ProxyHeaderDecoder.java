package dev.tailcut.live.proxy.listener;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.netty.buffer.ByteBuf;
import io.netty.channel.ChannelHandlerContext;
import io.netty.handler.codec.ByteToMessageDecoder;
import io.netty.util.NetUtil;
import io.netty.util.concurrent.Future;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Reads the PROXY protocol's header, of version 1 or 2, if a trusted proxy opens its connection with one. Nothing in
 * HTTP or TLS begins as either does. Only the client's address is kept. A malformed header closes the connection.
 */
final class ProxyHeaderDecoder extends ByteToMessageDecoder {
    private static final String V1_SIGNATURE = "PROXY ";
    private static final String V2_SIGNATURE = "\r\n\r\n\0\r\nQUIT\n";

    /** The longest line of version 1, with its ending, by the protocol's specification. */
    private static final int V1_MAX_BYTES = 107;

    private static final Pattern V1_LINE = Pattern.compile("PROXY (?:UNKNOWN.*|TCP(?<family>[46])"
            + " (?<source>[\\p{XDigit}:.]+) (?<destination>[\\p{XDigit}:.]+)"
            + " (?<sourcePort>\\d{1,5}) (?<destinationPort>\\d{1,5}))\r\n");

    /** The signature, a byte of version and command, a byte of family and transport, and the length of the rest. */
    private static final int V2_FIXED_BYTES = 16;

    private static final int V2_LOCAL = 0x20;
    private static final int V2_PROXY = 0x21;

    private final Consumer<InetSocketAddress> setClient;
    private final Supplier<Future<?>> startTimeLimit;
    private @Nullable Future<?> timeLimit;

    /**
     * Makes a decoder, which leaves the pipeline once it is done.
     *
     * @param setClient is not called for a header without an IP address, as on the proxy's own health checks
     * @param startTimeLimit is called if a header comes in pieces
     */
    ProxyHeaderDecoder(Consumer<InetSocketAddress> setClient, Supplier<Future<?>> startTimeLimit) {
        this.setClient = setClient;
        this.startTimeLimit = startTimeLimit;
    }

    @Override
    protected void decode(ChannelHandlerContext context, ByteBuf in, List<Object> out) {
        try {
            if (read(in)) {
                context.pipeline().remove(this);
            } else if (timeLimit == null) {
                timeLimit = startTimeLimit.get();
            }
        } catch (IOException malformed) {
            in.skipBytes(in.readableBytes());
            context.close();
        }
    }

    @Override
    protected void handlerRemoved0(ChannelHandlerContext context) {
        if (timeLimit != null) {
            timeLimit.cancel(false);
        }
    }

    /** Consumes the header, if there is one. Returns false if it takes more bytes to do that. */
    private boolean read(ByteBuf in) throws IOException {
        String start = in.toString(in.readerIndex(), Math.min(in.readableBytes(), V1_MAX_BYTES), ISO_8859_1);
        if (start.startsWith(V1_SIGNATURE)) {
            return readVersion1(in, start);
        }
        if (start.startsWith(V2_SIGNATURE)) {
            return readVersion2(in);
        }
        return !V1_SIGNATURE.startsWith(start) && !V2_SIGNATURE.startsWith(start);
    }

    private boolean readVersion1(ByteBuf in, String start) throws IOException {
        int length = start.indexOf('\n') + 1;
        if (length == 0 && start.length() < V1_MAX_BYTES) {
            return false;
        }
        Matcher line = V1_LINE.matcher(start.substring(0, length));
        require(line.matches());
        if (line.group("family") != null) {
            InetSocketAddress source = endpoint(line, "source");
            endpoint(line, "destination");
            setClient.accept(source);
        }
        in.skipBytes(length);
        return true;
    }

    /** Reads one end of the connection from a line of version 1. Its address must be of the line's family. */
    private static InetSocketAddress endpoint(Matcher line, String end) throws IOException {
        byte[] address = NetUtil.createByteArrayFromIpAddressString(line.group(end));
        int port = Integer.parseInt(line.group(end + "Port"));
        require(address != null && address.length == (line.group("family").equals("4") ? 4 : 16) && port <= 0xffff);
        return new InetSocketAddress(InetAddress.getByAddress(address), port);
    }

    private boolean readVersion2(ByteBuf in) throws IOException {
        if (in.readableBytes() < V2_FIXED_BYTES) {
            return false;
        }
        ByteBuf header = in.slice().skipBytes(V2_SIGNATURE.length());
        int command = header.readUnsignedByte();
        int protocol = header.readUnsignedByte();
        int family = protocol >> 4;
        int transport = protocol & 0xf;
        int length = header.readUnsignedShort();
        // The families are: unspecified, IPv4, IPv6 and Unix. The transports are: unspecified, stream and datagram.
        require(command == V2_LOCAL || (command == V2_PROXY && family <= 3 && transport <= 2));
        if (header.readableBytes() < length) {
            return false;
        }
        if (command == V2_PROXY && (family == 1 || family == 2)) {
            // The source and the destination, then their ports, then extensions.
            byte[] source = new byte[family == 1 ? 4 : 16];
            require(length >= 2 * (source.length + Short.BYTES));
            int port = header.readBytes(source).skipBytes(source.length).readUnsignedShort();
            setClient.accept(new InetSocketAddress(InetAddress.getByAddress(source), port));
        }
        in.skipBytes(V2_FIXED_BYTES + length);
        return true;
    }

    private static void require(boolean sound) throws IOException {
        if (!sound) {
            throw new IOException("a malformed PROXY header");
        }
    }
}
