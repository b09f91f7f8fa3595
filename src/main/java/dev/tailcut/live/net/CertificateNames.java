package dev.tailcut.live.net;

import java.security.cert.CertificateParsingException;
import java.security.cert.X509Certificate;
import java.util.Collection;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;

/** The host names of a certificate. Unlike the JDK's own check, this takes any name that DNS does. */
record CertificateNames(List<String> names) {
    /** The tag of a DNS name among a certificate's subject alternative names (RFC 5280, section 4.2.1.6). */
    private static final int DNS_NAME = 2;

    static CertificateNames of(X509Certificate certificate) throws CertificateParsingException {
        Collection<List<?>> all = certificate.getSubjectAlternativeNames();
        return new CertificateNames(Stream.ofNullable(all)
                .flatMap(Collection::stream)
                .filter(name -> name.get(0).equals(DNS_NAME))
                .map(name -> name.get(1).toString().toLowerCase(Locale.ROOT))
                .toList());
    }

    /** The names that would cover the host, the closest first: its own, and the wildcard for its first label. */
    static List<String> covering(String host) {
        String name = host.toLowerCase(Locale.ROOT);
        int dot = name.indexOf('.');
        return dot < 1 ? List.of(name) : List.of(name, "*" + name.substring(dot));
    }

    boolean cover(String host) {
        return covering(host).stream().anyMatch(names::contains);
    }
}
