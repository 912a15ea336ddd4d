<?xml version='1.0' encoding='UTF-8'?>
<dcc:digitalCalibrationCertificate xmlns:dcc="https://ptb.de/dcc" xmlns:si="https://ptb.de/si" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" schemaVersion="3.3.0" xsi:schemaLocation="https://ptb.de/dcc https://ptb.de/dcc/v3.3.0/dcc.xsd">
 <dcc:administrativeData>
  <dcc:dccSoftware>
   <dcc:software>
    <dcc:name>
     <dcc:content>calchain</dcc:content>
    </dcc:name>
    <dcc:release>v0.1.0</dcc:release>
   </dcc:software>
  </dcc:dccSoftware>
  <dcc:coreData>
   <dcc:countryCodeISO3166_1>NZ</dcc:countryCodeISO3166_1>
   <dcc:usedLangCodeISO639_1>en</dcc:usedLangCodeISO639_1>
   <dcc:mandatoryLangCodeISO639_1>en</dcc:mandatoryLangCodeISO639_1>
   <dcc:uniqueIdentifier>C-000001</dcc:uniqueIdentifier>
   <dcc:identifications>
    <dcc:identification>
     <dcc:issuer>calibrationLaboratory</dcc:issuer>
     <dcc:value>0fe534e8-dc36-4b28-a464-5de510789d04</dcc:value>
     <dcc:name>
      <dcc:content lang="en">Calibration record</dcc:content>
     </dcc:name>
    </dcc:identification>
   </dcc:identifications>
   <dcc:beginPerformanceDate>2025-03-01</dcc:beginPerformanceDate>
   <dcc:endPerformanceDate>2025-03-01</dcc:endPerformanceDate>
   <dcc:performanceLocation>other</dcc:performanceLocation>
   <dcc:issueDate>2026-12-21</dcc:issueDate>
  </dcc:coreData>
  <dcc:items>
   <dcc:item>
    <dcc:name>
     <dcc:content>d9e1fe16</dcc:content>
    </dcc:name>
    <dcc:identifications>
     <dcc:identification>
      <dcc:issuer>manufacturer</dcc:issuer>
      <dcc:value>d9e1fe16</dcc:value>
      <dcc:name>
       <dcc:content lang="en">Serial number</dcc:content>
      </dcc:name>
     </dcc:identification>
    </dcc:identifications>
   </dcc:item>
  </dcc:items>
  <dcc:calibrationLaboratory>
   <dcc:contact>
    <dcc:name>
     <dcc:content>Example Laboratory</dcc:content>
    </dcc:name>
    <dcc:location>
     <dcc:street>1 Example Road</dcc:street>
     <dcc:postCode>00100</dcc:postCode>
     <dcc:city>Example</dcc:city>
     <dcc:countryCode>NZ</dcc:countryCode>
    </dcc:location>
   </dcc:contact>
   <dcc:cryptElectronicSignature>false</dcc:cryptElectronicSignature>
  </dcc:calibrationLaboratory>
  <dcc:respPersons>
   <dcc:respPerson>
    <dcc:person>
     <dcc:name>
      <dcc:content>Head of laboratory</dcc:content>
     </dcc:name>
    </dcc:person>
    <dcc:mainSigner>true</dcc:mainSigner>
   </dcc:respPerson>
  </dcc:respPersons>
  <dcc:customer>
   <dcc:name>
    <dcc:content>Example Foundry</dcc:content>
   </dcc:name>
   <dcc:location>
    <dcc:street>1 Example Road</dcc:street>
    <dcc:postCode>00100</dcc:postCode>
    <dcc:city>Example</dcc:city>
    <dcc:countryCode>NZ</dcc:countryCode>
   </dcc:location>
  </dcc:customer>
  <dcc:statements>
   <dcc:statement refType="calchain_authenticity">
    <dcc:declaration>
     <dcc:content lang="en">The digital calibration certificate is unsigned: it carries no electronic signature.</dcc:content>
    </dcc:declaration>
   </dcc:statement>
   <dcc:statement refType="calchain_scope">
    <dcc:declaration>
     <dcc:content lang="en">The results relate only to the item calibrated, at the time and under the conditions of the calibration. This certificate may be reproduced only in full, unless the laboratory approves otherwise.</dcc:content>
    </dcc:declaration>
   </dcc:statement>
   <dcc:statement refType="calchain_place">
    <dcc:declaration>
     <dcc:content lang="en">Place of calibration: not stated</dcc:content>
    </dcc:declaration>
   </dcc:statement>
   <dcc:statement refType="calchain_traceability">
    <dcc:declaration>
     <dcc:content lang="en">No reference standard is stated for this calibration.</dcc:content>
    </dcc:declaration>
   </dcc:statement>
   <dcc:statement refType="calchain_warning">
    <dcc:declaration>
     <dcc:content lang="en">χ² is 133 for 1 degree(s) of freedom (p = 7.6e-31): the points lie further from the curve than their uncertainties allow. The equation may not fit, or an uncertainty may be too small.</dcc:content>
    </dcc:declaration>
   </dcc:statement>
   <dcc:statement refType="basic_validityRange">
    <dcc:declaration>
     <dcc:content lang="en">The calibrated range.</dcc:content>
    </dcc:declaration>
    <dcc:data>
     <dcc:quantity refType="basic_validityRangeMin">
      <dcc:name>
       <dcc:content lang="en">Lower limit</dcc:content>
      </dcc:name>
      <si:hybrid>
       <si:real>
        <si:value>273.15</si:value>
        <si:unit>\kelvin</si:unit>
       </si:real>
       <si:real>
        <si:value>0.0</si:value>
        <si:unit>\degreecelsius</si:unit>
       </si:real>
      </si:hybrid>
     </dcc:quantity>
     <dcc:quantity refType="basic_validityRangeMax">
      <dcc:name>
       <dcc:content lang="en">Upper limit</dcc:content>
      </dcc:name>
      <si:hybrid>
       <si:real>
        <si:value>373.15</si:value>
        <si:unit>\kelvin</si:unit>
       </si:real>
       <si:real>
        <si:value>100.0</si:value>
        <si:unit>\degreecelsius</si:unit>
       </si:real>
      </si:hybrid>
     </dcc:quantity>
    </dcc:data>
   </dcc:statement>
  </dcc:statements>
 </dcc:administrativeData>
 <dcc:measurementResults>
  <dcc:measurementResult>
   <dcc:name>
    <dcc:content lang="en">Calibration</dcc:content>
   </dcc:name>
   <dcc:usedMethods>
    <dcc:usedMethod refType="basic_uncertainty">
     <dcc:name>
      <dcc:content lang="en">Evaluation of uncertainty</dcc:content>
     </dcc:name>
     <dcc:description>
      <dcc:content lang="en">The equation was fitted to 3 points by ordinary least squares, with 1 degree of freedom (χ² = 133). The covariance of its parameters is propagated from the uncertainties of the points, with their correlations (JCGM 102). The expanded uncertainty U is the standard uncertainty u (JCGM 100) multiplied by the coverage factor k, which is that of a t-distribution with the effective degrees of freedom ν, for a coverage probability of 95.45 %.</dcc:content>
     </dcc:description>
     <dcc:norm>JCGM 100</dcc:norm>
     <dcc:norm>JCGM 102</dcc:norm>
    </dcc:usedMethod>
   </dcc:usedMethods>
   <dcc:usedSoftware>
    <dcc:software>
     <dcc:name>
      <dcc:content>calchain</dcc:content>
     </dcc:name>
     <dcc:release>v0.1.0</dcc:release>
    </dcc:software>
   </dcc:usedSoftware>
   <dcc:influenceConditions>
    <dcc:influenceCondition>
     <dcc:name>
      <dcc:content lang="en">Conditions</dcc:content>
     </dcc:name>
     <dcc:data>
      <dcc:text>
       <dcc:content lang="en">None are stated.</dcc:content>
      </dcc:text>
     </dcc:data>
    </dcc:influenceCondition>
   </dcc:influenceConditions>
   <dcc:results>
    <dcc:result refType="gp_measuringResult1">
     <dcc:name>
      <dcc:content lang="en">Calibration points</dcc:content>
     </dcc:name>
     <dcc:description>
      <dcc:content lang="en">Each u is a standard uncertainty. The error is the reading less the reference. Its uncertainty U is from those two alone, without allowances or the scatter about the curve.</dcc:content>
     </dcc:description>
     <dcc:data>
      <dcc:list refType="gp_table1">
       <dcc:quantity refType="basic_referenceValue">
        <dcc:name>
         <dcc:content lang="en">Reference</dcc:content>
        </dcc:name>
        <si:hybrid>
         <si:realListXMLList>
          <si:valueXMLList>273.15 323.15 373.15</si:valueXMLList>
          <si:unitXMLList>\kelvin</si:unitXMLList>
          <si:measurementUncertaintyUnivariateXMLList>
           <si:standardMUXMLList>
            <si:valueStandardMUXMLList>0.01 0.01 0.01</si:valueStandardMUXMLList>
           </si:standardMUXMLList>
          </si:measurementUncertaintyUnivariateXMLList>
         </si:realListXMLList>
         <si:realListXMLList>
          <si:valueXMLList>0.0 50.0 100.0</si:valueXMLList>
          <si:unitXMLList>\degreecelsius</si:unitXMLList>
          <si:measurementUncertaintyUnivariateXMLList>
           <si:standardMUXMLList>
            <si:valueStandardMUXMLList>0.01 0.01 0.01</si:valueStandardMUXMLList>
           </si:standardMUXMLList>
          </si:measurementUncertaintyUnivariateXMLList>
         </si:realListXMLList>
        </si:hybrid>
       </dcc:quantity>
       <dcc:quantity refType="basic_measuredValue">
        <dcc:name>
         <dcc:content lang="en">Reading</dcc:content>
        </dcc:name>
        <si:hybrid>
         <si:realListXMLList>
          <si:valueXMLList>273.25 323.45 373.25</si:valueXMLList>
          <si:unitXMLList>\kelvin</si:unitXMLList>
          <si:measurementUncertaintyUnivariateXMLList>
           <si:standardMUXMLList>
            <si:valueStandardMUXMLList>0.01 0.01 0.01</si:valueStandardMUXMLList>
           </si:standardMUXMLList>
          </si:measurementUncertaintyUnivariateXMLList>
         </si:realListXMLList>
         <si:realListXMLList>
          <si:valueXMLList>0.1 50.3 100.1</si:valueXMLList>
          <si:unitXMLList>\degreecelsius</si:unitXMLList>
          <si:measurementUncertaintyUnivariateXMLList>
           <si:standardMUXMLList>
            <si:valueStandardMUXMLList>0.01 0.01 0.01</si:valueStandardMUXMLList>
           </si:standardMUXMLList>
          </si:measurementUncertaintyUnivariateXMLList>
         </si:realListXMLList>
        </si:hybrid>
       </dcc:quantity>
       <dcc:quantity refType="basic_measurementError">
        <dcc:name>
         <dcc:content lang="en">Error</dcc:content>
        </dcc:name>
        <si:realListXMLList>
         <si:valueXMLList>0.1 0.29999999999999716 0.09999999999999432</si:valueXMLList>
         <si:unitXMLList>\kelvin</si:unitXMLList>
         <si:measurementUncertaintyUnivariateXMLList>
          <si:expandedMUXMLList>
           <si:valueExpandedMUXMLList>0.029300664887593877 0.029300664887593877 0.029300664887593877</si:valueExpandedMUXMLList>
           <si:coverageFactorXMLList>2.07186988352922</si:coverageFactorXMLList>
           <si:coverageProbabilityXMLList>0.9545</si:coverageProbabilityXMLList>
           <si:distributionXMLList>student-t</si:distributionXMLList>
          </si:expandedMUXMLList>
         </si:measurementUncertaintyUnivariateXMLList>
        </si:realListXMLList>
       </dcc:quantity>
       <dcc:quantity refType="calchain_residual">
        <dcc:name>
         <dcc:content lang="en">Residual</dcc:content>
        </dcc:name>
        <si:realListXMLList>
         <si:valueXMLList>0.06639964586855578 -0.13333262222601405 0.06693297635746376</si:valueXMLList>
         <si:unitXMLList>\kelvin</si:unitXMLList>
        </si:realListXMLList>
       </dcc:quantity>
      </dcc:list>
     </dcc:data>
    </dcc:result>
    <dcc:result refType="gp_coefficients">
     <dcc:name>
      <dcc:content lang="en">Calibration equation</dcc:content>
     </dcc:name>
     <dcc:description>
      <dcc:content lang="en">Polynomial. The equation was fitted to 3 points by ordinary least squares, with 1 degree of freedom (χ² = 133). The covariance of its parameters is propagated from the uncertainties of the points, with their correlations (JCGM 102). The reference is in degC and the reading in degC. For y = c0 + c1*x: y is the reference, in °C; x is the reading, in °C.</dcc:content>
     </dcc:description>
     <dcc:data>
      <dcc:formula>
       <dcc:latex>y = c_{\mathrm{0}} + c_{\mathrm{1}} \, x</dcc:latex>
      </dcc:formula>
      <dcc:quantity refType="basic_formulaParameter">
       <dcc:name>
        <dcc:content lang="en">Parameters</dcc:content>
       </dcc:name>
       <si:realListXMLList>
        <si:labelXMLList>c0 c1</si:labelXMLList>
        <si:valueXMLList>-0.16639911253806688 0.9999946666951111</si:valueXMLList>
        <si:unitXMLList>\degreecelsius \one</si:unitXMLList>
        <si:measurementUncertaintyMultivariateXMLList>
         <si:ellipsoidalRegionMUXMLList>
          <si:covarianceMatrixXMLList>
           <si:columnXMLList>
            <si:covarianceXMLList>
             <si:valueXMLList>0.00016733328355523805</si:valueXMLList>
             <si:unitXMLList>\kelvin\tothe{2}</si:unitXMLList>
            </si:covarianceXMLList>
            <si:covarianceXMLList>
             <si:valueXMLList>-2.0066506134474914e-06</si:valueXMLList>
             <si:unitXMLList>\kelvin</si:unitXMLList>
            </si:covarianceXMLList>
           </si:columnXMLList>
           <si:columnXMLList>
            <si:covarianceXMLList>
             <si:valueXMLList>-2.0066506134474914e-06</si:valueXMLList>
             <si:unitXMLList>\kelvin</si:unitXMLList>
            </si:covarianceXMLList>
            <si:covarianceXMLList>
             <si:valueXMLList>3.999968000227557e-08</si:valueXMLList>
             <si:unitXMLList>\one</si:unitXMLList>
            </si:covarianceXMLList>
           </si:columnXMLList>
          </si:covarianceMatrixXMLList>
          <si:coverageFactorXMLList>2.5226</si:coverageFactorXMLList>
          <si:coverageProbabilityXMLList>0.95</si:coverageProbabilityXMLList>
          <si:distributionXMLList>student-t</si:distributionXMLList>
         </si:ellipsoidalRegionMUXMLList>
        </si:measurementUncertaintyMultivariateXMLList>
       </si:realListXMLList>
      </dcc:quantity>
     </dcc:data>
    </dcc:result>
    <dcc:result refType="calchain_uncertaintyTable">
     <dcc:name>
      <dcc:content lang="en">Uncertainty in use</dcc:content>
     </dcc:name>
     <dcc:description>
      <dcc:content lang="en">The table gives the uncertainty of the reference value that the equation assigns to an exact reading. It covers the calibration and the allowances only: the uncertainty of a reading in use is to be added. The expanded uncertainty U is the standard uncertainty u (JCGM 100) multiplied by the coverage factor k, which is that of a t-distribution with the effective degrees of freedom ν, for a coverage probability of 95.45 %. Allowance, stability: u = 0.02 °C.</dcc:content>
     </dcc:description>
     <dcc:data>
      <dcc:list refType="gp_table2">
       <dcc:quantity refType="basic_referenceValue">
        <dcc:name>
         <dcc:content lang="en">Reference</dcc:content>
        </dcc:name>
        <si:hybrid>
         <si:realListXMLList>
          <si:valueXMLList>273.15 323.15 373.15</si:valueXMLList>
          <si:unitXMLList>\kelvin</si:unitXMLList>
          <si:measurementUncertaintyUnivariateXMLList>
           <si:expandedMUXMLList>
            <si:valueExpandedMUXMLList>0.04771229263115963 0.04321512893510565 0.0477111897919503</si:valueExpandedMUXMLList>
            <si:coverageFactorXMLList>2.004317351238212 2.000472511197974 2.004271022721158</si:coverageFactorXMLList>
            <si:coverageProbabilityXMLList>0.9545</si:coverageProbabilityXMLList>
            <si:distributionXMLList>student-t</si:distributionXMLList>
           </si:expandedMUXMLList>
          </si:measurementUncertaintyUnivariateXMLList>
         </si:realListXMLList>
         <si:realListXMLList>
          <si:valueXMLList>0.0 50.0 100.0</si:valueXMLList>
          <si:unitXMLList>\degreecelsius</si:unitXMLList>
          <si:measurementUncertaintyUnivariateXMLList>
           <si:expandedMUXMLList>
            <si:valueExpandedMUXMLList>0.04771229263115963 0.04321512893510565 0.0477111897919503</si:valueExpandedMUXMLList>
            <si:coverageFactorXMLList>2.004317351238212 2.000472511197974 2.004271022721158</si:coverageFactorXMLList>
            <si:coverageProbabilityXMLList>0.9545</si:coverageProbabilityXMLList>
            <si:distributionXMLList>student-t</si:distributionXMLList>
           </si:expandedMUXMLList>
          </si:measurementUncertaintyUnivariateXMLList>
         </si:realListXMLList>
        </si:hybrid>
       </dcc:quantity>
       <dcc:quantity refType="basic_measuredValue">
        <dcc:name>
         <dcc:content lang="en">Reading</dcc:content>
        </dcc:name>
        <si:hybrid>
         <si:realListXMLList>
          <si:valueXMLList>273.3164 323.316666666667 373.316933333333</si:valueXMLList>
          <si:unitXMLList>\kelvin</si:unitXMLList>
         </si:realListXMLList>
         <si:realListXMLList>
          <si:valueXMLList>0.1664000000000004 50.166666666666664 100.16693333333333</si:valueXMLList>
          <si:unitXMLList>\degreecelsius</si:unitXMLList>
         </si:realListXMLList>
        </si:hybrid>
       </dcc:quantity>
       <dcc:quantity refType="calchain_dof">
        <dcc:name>
         <dcc:content lang="en">Effective degrees of freedom</dcc:content>
        </dcc:name>
        <dcc:charsXMLList>580.2831317074671 5292.104832798717 586.5642880003392</dcc:charsXMLList>
       </dcc:quantity>
       <dcc:quantity refType="calchain_extrapolated">
        <dcc:name>
         <dcc:content lang="en">Extrapolated</dcc:content>
        </dcc:name>
        <dcc:charsXMLList>false false false</dcc:charsXMLList>
       </dcc:quantity>
      </dcc:list>
     </dcc:data>
    </dcc:result>
    <dcc:result refType="calchain_sensitivities">
     <dcc:name>
      <dcc:content lang="en">Sensitivities</dcc:content>
     </dcc:name>
     <dcc:description>
      <dcc:content lang="en">The model, and the sensitivity of each parameter to each independent source of uncertainty. Certificates that name the same source are correlated through it.</dcc:content>
     </dcc:description>
     <dcc:data>
      <dcc:byteData>
       <dcc:fileName>calchain.json</dcc:fileName>
       <dcc:mimeType>application/json</dcc:mimeType>
       <dcc:dataBase64>eyJmb3JtYXQiOjEsIm1vZGVsIjp7InR5cGUiOiJwb2x5bm9taWFsIiwiZGVncmVlIjoxLCJvcmlnaW4iOjAuMCwicHJlZGljdHMiOiJyZWZlcmVuY2UifSwidW5pdHMiOnsicmVmZXJlbmNlIjoiZGVnQyIsInJlYWRpbmciOiJkZWdDIn0sInJhbmdlIjpbMC4wLDEwMC4wXSwicmVhZGluZ19yYW5nZSI6WzAuMSwxMDAuMV0sInBhcmFtZXRlcnMiOlsiYzAiLCJjMSJdLCJzb3VyY2VzIjpbeyJvcmlnaW4iOiIwZmU1MzRlOC1kYzM2LTRiMjgtYTQ2NC01ZGU1MTA3ODlkMDQiLCJwbGFjZSI6MCwiZ3JvdXAiOjAsIm5hbWUiOiJwb2ludCAxIHJlZmVyZW5jZSIsImRpc3RyaWJ1dGlvbiI6Im5vcm1hbCIsImRvZiI6bnVsbH0seyJvcmlnaW4iOiIwZmU1MzRlOC1kYzM2LTRiMjgtYTQ2NC01ZGU1MTA3ODlkMDQiLCJwbGFjZSI6MSwiZ3JvdXAiOjEsIm5hbWUiOiJwb2ludCAyIHJlZmVyZW5jZSIsImRpc3RyaWJ1dGlvbiI6Im5vcm1hbCIsImRvZiI6bnVsbH0seyJvcmlnaW4iOiIwZmU1MzRlOC1kYzM2LTRiMjgtYTQ2NC01ZGU1MTA3ODlkMDQiLCJwbGFjZSI6MiwiZ3JvdXAiOjIsIm5hbWUiOiJwb2ludCAzIHJlZmVyZW5jZSIsImRpc3RyaWJ1dGlvbiI6Im5vcm1hbCIsImRvZiI6bnVsbH0seyJvcmlnaW4iOiIwZmU1MzRlOC1kYzM2LTRiMjgtYTQ2NC01ZGU1MTA3ODlkMDQiLCJwbGFjZSI6MywiZ3JvdXAiOjMsIm5hbWUiOiJwb2ludCAxIHJlYWRpbmciLCJkaXN0cmlidXRpb24iOiJub3JtYWwiLCJkb2YiOjkuMH0seyJvcmlnaW4iOiIwZmU1MzRlOC1kYzM2LTRiMjgtYTQ2NC01ZGU1MTA3ODlkMDQiLCJwbGFjZSI6NCwiZ3JvdXAiOjQsIm5hbWUiOiJwb2ludCAyIHJlYWRpbmciLCJkaXN0cmlidXRpb24iOiJub3JtYWwiLCJkb2YiOjkuMH0seyJvcmlnaW4iOiIwZmU1MzRlOC1kYzM2LTRiMjgtYTQ2NC01ZGU1MTA3ODlkMDQiLCJwbGFjZSI6NSwiZ3JvdXAiOjUsIm5hbWUiOiJwb2ludCAzIHJlYWRpbmciLCJkaXN0cmlidXRpb24iOiJub3JtYWwiLCJkb2YiOjkuMH1dLCJzZW5zaXRpdml0aWVzIjpbWzAuMDA4MzU2NjYyMDk3ODAyMTQ3LDAuMDAzMzE5OTU1NjI2OTAzMzI1NiwtMC4wMDE2NzY2MTc3MjQ3MDU0NzAyLC0wLjAwODM2MzI3OTU5MTQ0NjQ3MSwtMC4wMDMzMDY1NjAyODU0ODUxMjYsMC4wMDE2Njk4OTMyMDk5ODA0ODQ2XSxbLTAuMDAwMTAwMTMyNzk5MjkxNzM3MTUsMi42NjY2NTI0NDQ1MjAwODQ0ZS03LDAuMDAwMDk5ODY2MTM0MDQ3Mjg1MTQsMC4wMDAxMDAyNjUwNjM4MzY0NjcxMywtNS4zMzMyNzY0NDQ4OTkzNjVlLTcsLTAuMDAwMDk5NzMxNzM2MTkxOTc3Ml1dLCJhbGxvd2FuY2VzIjpbeyJ1IjowLjAyLCJ1X3JlbCI6bnVsbCwiZXhwYW5kZWQiOm51bGwsImsiOm51bGwsImhhbGZfd2lkdGgiOm51bGwsImRpc3RyaWJ1dGlvbiI6bnVsbCwiZG9mIjpudWxsLCJuYW1lIjoic3RhYmlsaXR5IiwiZXhwcmVzc2lvbiI6bnVsbCwidGFibGUiOm51bGx9XSwiYWxsb3dhbmNlX3NvdXJjZXMiOlt7Im9yaWdpbiI6IjBmZTUzNGU4LWRjMzYtNGIyOC1hNDY0LTVkZTUxMDc4OWQwNCIsInBsYWNlIjo2LCJncm91cCI6NiwibmFtZSI6InN0YWJpbGl0eSIsImRpc3RyaWJ1dGlvbiI6Im5vcm1hbCIsImRvZiI6bnVsbH1dfQ==</dcc:dataBase64>
      </dcc:byteData>
     </dcc:data>
    </dcc:result>
   </dcc:results>
  </dcc:measurementResult>
 </dcc:measurementResults>
</dcc:digitalCalibrationCertificate>