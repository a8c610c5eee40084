--
-- PostgreSQL database dump
--


-- Dumped from database version 15.20 (Debian 15.20-0+deb12u1)
-- Dumped by pg_dump version 15.20 (Debian 15.20-0+deb12u1)

SET statement_timeout = 0;
SET lock_timeout = 0;
SET idle_in_transaction_session_timeout = 0;
SET client_encoding = 'UTF8';
SET standard_conforming_strings = on;
SELECT pg_catalog.set_config('search_path', '', false);
SET check_function_bodies = false;
SET xmloption = content;
SET client_min_messages = warning;
SET row_security = off;

--
-- Name: burr; Type: EXTENSION; Schema: -; Owner: -
--

CREATE EXTENSION IF NOT EXISTS burr WITH SCHEMA public;


--
-- Name: EXTENSION burr; Type: COMMENT; Schema: -; Owner: -
--

COMMENT ON EXTENSION burr IS 'static filters and key-to-value functions (Bumped Ribbon Retrieval)';


SET default_tablespace = '';

SET default_table_access_method = heap;

--
-- Name: images; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.images (
    names bytea,
    codes bytea,
    heights bytea,
    ids bytea,
    CONSTRAINT images_names_check CHECK ((public.burr_verify(names) AND public.burr_contains(names, 'plant 2'::text)))
);


--
-- Name: plants; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.plants (
    id integer,
    name text,
    code character(6),
    tag uuid,
    height real,
    hash bigint GENERATED ALWAYS AS (public.burr_hash(tag)) STORED
);


--
-- Name: answers; Type: VIEW; Schema: public; Owner: -
--

CREATE VIEW public.answers AS
 SELECT plants.id,
    (plants.hash = public.burr_hash(plants.tag)) AS same_hash,
    public.burr_hash(plants.id) AS id_hash,
    public.burr_contains(( SELECT images_1.names
           FROM public.images images_1), plants.name) AS by_name,
    public.burr_contains(images.codes, (plants.code)::text) AS by_code,
    public.burr_contains(images.heights, (plants.height)::double precision) AS by_height,
    public.burr_get(images.ids, plants.tag) AS got
   FROM public.plants,
    public.images;


--
-- Name: rebuilt; Type: VIEW; Schema: public; Owner: -
--

CREATE VIEW public.rebuilt AS
 SELECT public.burr_contains(public.burr_filter(plants.name, (12)::double precision), 'plant 7'::text) AS found,
    public.burr_get(public.burr_retrieval(plants.name, (plants.id)::bigint), 'plant 7'::text) AS got
   FROM public.plants;


--
-- Name: released_answers; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.released_answers (
    id integer,
    same_hash boolean,
    id_hash bigint,
    by_name boolean,
    by_code boolean,
    by_height boolean,
    got bigint
);


--
-- Data for Name: images; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.images (names, codes, heights, ids) FROM stdin;
\\x894252520100010019f3816b48af78bbc8000000000000001400000000000000000000000000000000400200000801070000150028001cfd000000000000703f011200020220826c000200010668036c001202021608874c001002011008040400000002106881200010000104288328001002010468806c010200011668876c000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000	\\x8942525201000100b8fbe836db0c0b9448010000000000001400000000000000000000000000000000400200001001070000150028001cfd000000000000f03e02200202a10801500020000a8600010100000008240000510480020a0508018500800201220801400600000a83080040000000020408004406a00209230801100400000a070000900080000b830801d0068002088008008102a00009850801d500a00208a400018404a002028600018404a00008850000d5060002032408009400000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000	\\x89425252010001001233881a08f338aa88000000000000001400000000000000000000000000000000400200000401070000150028001cfd000000000000b03f000b052000842009020f14200000c0000006312001806008020425001180000100000000000000000000000000000000000000000000000000000000000000000100000000000000	\\x89425252010002000b961daa69fac423a8000000000000001400000000000000000000000000000000400200000601070000150028001cfd00000000000000000000000000000000c1041400c8480001c00404001848200091051400dc080002110104005408080091010400d040000a0000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000100000000000000
\.


--
-- Data for Name: plants; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.plants (id, name, code, tag, height) FROM stdin;
1	plant 1	p1    	c4ca4238-a0b9-2382-0dcc-509a6f75849b	3
2	plant 2	p2    	c81e728d-9d4c-2f63-6f06-7f89cc14862c	6
3	plant 3	p3    	eccbc87e-4b5c-e2fe-2830-8fd9f2a7baf3	9
4	plant 4	p4    	a87ff679-a2f3-e71d-9181-a67b7542122c	12
5	plant 5	p5    	e4da3b7f-bbce-2345-d777-2b0674a318d5	15
6	plant 6	p6    	1679091c-5a88-0faf-6fb5-e6087eb1b2dc	18
7	plant 7	p7    	8f14e45f-ceea-167a-5a36-dedd4bea2543	21
8	plant 8	p8    	c9f0f895-fb98-ab91-59f5-1fd0297e236d	24
9	plant 9	p9    	45c48cce-2e2d-7fbd-ea1a-fc51c7c6ad26	27
10	plant 10	p10   	d3d94468-02a4-4259-755d-38e6d163e820	30
11	plant 11	p11   	6512bd43-d9ca-a6e0-2c99-0b0a82652dca	33
12	plant 12	p12   	c20ad4d7-6fe9-7759-aa27-a0c99bff6710	36
13	plant 13	p13   	c51ce410-c124-a10e-0db5-e4b97fc2af39	39
14	plant 14	p14   	aab32389-22bc-c25a-6f60-6eb525ffdc56	42
15	plant 15	p15   	9bf31c7f-f062-936a-96d3-c8bd1f8f2ff3	45
16	plant 16	p16   	c74d97b0-1eae-257e-44aa-9d5bade97baf	48
17	plant 17	p17   	70efdf2e-c9b0-8607-9795-c442636b55fb	51
18	plant 18	p18   	6f4922f4-5568-161a-8cdf-4ad2299f6d23	54
19	plant 19	p19   	1f0e3dad-9990-8345-f743-9f8ffabdffc4	57
20	plant 20	p20   	98f13708-2101-94c4-7568-7be6106a3b84	60
21	plant 21	p21   	3c59dc04-8e88-5024-3be8-079a5c74d079	63
22	plant 22	p22   	b6d767d2-f8ed-5d21-a44b-0e5886680cb9	66
23	plant 23	p23   	37693cfc-7480-49e4-5d87-b8c7d8b9aacd	69
24	plant 24	p24   	1ff1de77-4005-f8da-13f4-2943881c655f	72
25	plant 25	p25   	8e296a06-7a37-5633-70de-d05f5a3bf3ec	75
26	plant 26	p26   	4e732ced-3463-d06d-e0ca-9a15b6153677	78
27	plant 27	p27   	02e74f10-e032-7ad8-68d1-38f2b4fdd6f0	81
28	plant 28	p28   	33e75ff0-9dd6-01bb-e69f-351039152189	84
29	plant 29	p29   	6ea9ab1b-aa0e-fb9e-1909-4440c317e21b	87
30	plant 30	p30   	34173cb3-8f07-f89d-dbeb-c2ac9128303f	90
31	plant 31	p31   	c16a5320-fa47-5530-d958-3c34fd356ef5	93
32	plant 32	p32   	6364d3f0-f495-b6ab-9dcf-8d3b5c6e0b01	96
33	plant 33	p33   	182be0c5-cdcd-5072-bb18-64cdee4d3d6e	99
34	plant 34	p34   	e369853d-f766-fa44-e1ed-0ff613f563bd	102
35	plant 35	p35   	1c383cd3-0b7c-298a-b502-93adfecb7b18	105
36	plant 36	p36   	19ca14e7-ea63-28a4-2e0e-b13d585e4c22	108
37	plant 37	p37   	a5bfc9e0-7964-f8dd-deb9-5fc584cd965d	111
38	plant 38	p38   	a5771bce-93e2-00c3-6f7c-d9dfd0e5deaa	114
39	plant 39	p39   	d67d8ab4-f4c1-0bf2-2aa3-53e27879133c	117
40	plant 40	p40   	d645920e-395f-edad-7bbb-ed0eca3fe2e0	120
\.


--
-- Data for Name: released_answers; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.released_answers (id, same_hash, id_hash, by_name, by_code, by_height, got) FROM stdin;
1	t	7335560060985733464	f	f	f	24
2	t	-318164364674882796	t	t	t	2
3	t	8296998437054084336	f	f	f	34
4	t	-2123147046896566209	t	t	t	4
5	t	-2388148047314387342	f	f	f	34
6	t	-5375991149494515187	t	t	t	6
7	t	499566431179015674	f	f	f	4
8	t	7372184217170234346	t	t	t	8
9	t	2897285734473052776	f	f	t	14
10	t	-3429064209693292494	t	t	t	10
11	t	2329348216410838906	f	f	f	10
12	t	9137010170949574516	t	t	t	12
13	t	-8025357864737093942	f	f	f	18
14	t	92614785485780998	t	t	t	14
15	t	-2952097318486021504	f	f	t	22
16	t	-1160288565474196634	t	t	t	16
17	t	-6752270968943680805	f	f	f	12
18	t	8895284311685162579	t	t	t	18
19	t	-8129977248984091024	f	f	f	44
20	t	-1947861487749305091	t	t	t	20
21	t	-8447995314644007781	f	f	f	24
22	t	-6712293987099222100	t	t	t	22
23	t	-7156921255876967192	f	f	f	34
24	t	-1687992505483792764	t	t	t	24
25	t	785067095259087012	f	f	f	2
26	t	-2929398922134061752	t	t	t	26
27	t	-480943620260997333	f	f	t	42
28	t	-47870125534677524	t	t	t	28
29	t	1412934080331172883	f	f	f	34
30	t	2392687549967712502	t	t	t	30
31	t	4843193020291804683	f	f	f	2
32	t	-2924455175610199591	t	t	t	32
33	t	7728941847407471531	f	f	f	42
34	t	2471129224999463737	t	t	t	34
35	t	6714691475292068252	f	f	f	60
36	t	6690087238169133494	t	t	t	36
37	t	274480051999840302	f	f	f	20
38	t	-6777466563563968173	t	t	t	38
39	t	-7121822726533124981	f	f	f	40
40	t	2957565494948429389	t	t	t	40
\.


--
-- Name: by_hash; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX by_hash ON public.plants USING btree (public.burr_hash(name));


--
-- Name: FUNCTION burr_hash(key bytea); Type: ACL; Schema: public; Owner: -
--

REVOKE ALL ON FUNCTION public.burr_hash(key bytea) FROM PUBLIC;


--
-- PostgreSQL database dump complete
--


