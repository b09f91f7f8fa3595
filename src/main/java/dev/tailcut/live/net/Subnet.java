package dev.tailcut.live.net;

import io.netty.handler.ipfilter.IpFilterRuleType;
import io.netty.handler.ipfilter.IpSubnetFilterRule;
import io.netty.util.NetUtil;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.Optional;

/** A range of IP addresses. */
public final class Subnet {
    private final IpSubnetFilterRule rule;

    private Subnet(InetAddress address, int bits) {
        rule = new IpSubnetFilterRule(address, bits, IpFilterRuleType.ACCEPT);
    }

    /** Parses a range such as {@code 10.0.0.0/8}, or a single address. No name is looked up. */
    public static Optional<Subnet> parse(String text) {
        String[] parts = text.split("/", -1);
        InetAddress address = text.matches("[0-9a-fA-F:.]+(/\\d{1,3})?")
                ? NetUtil.createInetAddressFromIpAddressString(parts[0])
                : null;
        if (address == null) {
            return Optional.empty();
        }
        int most = 8 * address.getAddress().length;
        int bits = parts.length == 1 ? most : Integer.parseInt(parts[1]);
        return bits > most ? Optional.empty() : Optional.of(new Subnet(address, bits));
    }

    public boolean contains(InetSocketAddress peer) {
        return rule.matches(peer);
    }
}
