% | zhang/algorithm-1: The bounds of Algorithm 1 enclose the error under switching.
% A counterexample. X{i} is the value in mode i, and x{k + 1} that at step k.
% MATLAB rounds; the Python script beside this file is exact.
n = 1;
q = 1;
s = 1;
h = 1;
N = 2;
p = {1, 2, 2, 2, 2, 2};  % and so on: it repeats from step 1, with period 1
A = {0, 0};
C = {0, 0};
E = {0, 1};
L = {0, 0};
H0 = 0;
v_bar = 1;
v = {0, 1, 1, 1, 1, 1};  % and so on: it repeats from step 1, with period 1
e0 = 0;
k = 2;
e = {0, 0, 1, 1, 1, 1};
M_x = {0, 0, 0, 0, 0, 0};
m_v = {0, 0, 0, 0, 0, 0};
D_v = {0, 0, 0, 0, 0, 0};
